/**
 * The root of one sender's circuits on one ATM interface. This part moves the flow onto them and off
 * them. Each step that could lose a packet waits for the settle time, while both ways carry it.
 */
import { type AtmAddress, LLC_SNAP_BYTES } from '../../core/cells.js';
import type { Contract, RootCircuit, Traffic } from '../../core/circuits.js';
import type { Timer } from '../../core/ports.js';
import type { Flowspec } from '../flowspec.js';
import type { AtmRoot } from '../formats/atm.js';
import { senderKey, sessionKey } from '../messages.js';
import type { HopRequest, Request } from '../requests.js';
import type { Sender } from '../sender.js';
import type { Cloud } from './cloud.js';
import { classifierOf, isMultipoint, labelOf } from './mapping.js';

export abstract class Ingress {
  /** Egresses that want the flow, and have said that they are not on its circuit. */
  protected readonly riders = new Map<AtmAddress, Timer>();
  protected callId = 0;
  private readonly retiring = new Map<RootCircuit, Timer>();
  /** Runs from when the flow is on a circuit, while plain receivers get the chance to join it. */
  private readonly ridersTimer: Timer;
  private hasCircuit = false;
  private announced: string | undefined;

  constructor(
    protected readonly sender: Sender,
    private readonly interfaceIndex: number,
    protected readonly cloud: Cloud,
  ) {
    this.ridersTimer = this.timer('free ride', () => {});
  }

  announcement(): AtmRoot {
    const { session } = this.sender;
    const root = {
      address: this.cloud.circuits.address,
      hop: session.node.hopOn(this.interfaceIndex),
      setUpBy: this.cloud.setUpBy(session.id),
      callId: this.callId,
      hasCircuit: this.hasCircuit && isMultipoint(session.id),
      givesFreeRide: this.givesFreeRide,
    };
    this.announced = JSON.stringify(root);
    return root;
  }

  update(requests: readonly HopRequest[]): void {
    const { circuits, isWhole } = this.follow(requests);
    const hadCircuit = this.hasCircuit;
    this.hasCircuit = circuits.length > 0;
    if (this.hasCircuit && !hadCircuit) this.ridersTimer.start(this.cloud.circuits.policy.settleMs);

    // The leaves of a multicast flow drop its routed copy until they hear that the circuit ends.
    const { session } = this.sender;
    const isMulticast = isMultipoint(session.id);
    const used = this.hasCircuit || !isMulticast ? circuits : [...this.retiring.keys()];
    const isEnough = this.givesFreeRide && this.hasCircuit && isWhole && !this.ridersTimer.running;
    this.steer(used, isMulticast && !isEnough);

    const before = this.announced;
    this.announcement();
    if (before !== undefined && before !== this.announced) this.sender.downstream.announceChange();
  }

  /** Its circuits go after the settle time, so that the leaves have had the PathTear by then. */
  close(): void {
    this.follow([]);
    this.steer([], false);
    for (const timer of [...this.riders.values(), this.ridersTimer]) timer.stop();
  }

  addRider(address: AtmAddress, lifetimeMs: number): void {
    const timer =
      this.riders.get(address) ?? this.timer('rider', () => this.riders.delete(address));
    timer.start(lifetimeMs);
    this.riders.set(address, timer);
  }

  /** As much of the request as has a circuit, less the slack that this took. */
  abstract granted(request: Request): Flowspec | undefined;
  abstract isSettled(request: Request): boolean;
  abstract holds(request: HopRequest): boolean;

  /**
   * Makes the calls that the requests need. Gives the circuits that carry the flow now, and whether
   * every egress that is known of is on one.
   */
  protected abstract follow(requests: readonly HopRequest[]): {
    readonly circuits: readonly RootCircuit[];
    readonly isWhole: boolean;
  };

  protected get givesFreeRide(): boolean {
    const { plainReceivers } = this.cloud.circuits.policy;
    return plainReceivers === 'free-ride' && isMultipoint(this.sender.session.id);
  }

  protected contractFor(traffic: Traffic): Contract {
    const { session, id, current } = this.sender;
    return {
      traffic,
      isMultipoint: isMultipoint(session.id),
      maxPduBytes: current.tspec.maxPacketBytes + LLC_SNAP_BYTES,
      label: labelOf(session.id, id),
      callId: this.callId || undefined,
    };
  }

  /** Releases it once what it carries has had time to arrive. */
  protected retire(circuit: RootCircuit): void {
    if (!circuit.isUp) {
      circuit.release();
      return;
    }
    const timer = this.timer('old circuit', () => {
      this.retiring.delete(circuit);
      circuit.release();
    });
    timer.start(this.cloud.circuits.policy.settleMs);
    this.retiring.set(circuit, timer);
  }

  private steer(circuits: readonly RootCircuit[], isAlsoRouted: boolean): void {
    const { interfaceIndex, sender } = this;
    const name = `${sessionKey(sender.session.id)} ${senderKey(sender.id)} ${interfaceIndex}`;
    const flow = classifierOf(sender.session.id, sender.id);
    const steering = { interfaceIndex, flow, circuits, isAlsoRouted };
    this.cloud.circuits.steer(name, circuits.length > 0 ? steering : undefined);
  }

  protected timer(name: string, onExpiry: () => void): Timer {
    const { session } = this.sender;
    return session.node.ports.clock.timer(name, () => {
      onExpiry();
      session.update();
    });
  }
}
