import { formatAddress } from '../../../agents/core/address.js';
import type { Ipv4Packet } from '../../../agents/core/ipv4.js';
import type { AgentEvent } from '../../../agents/core/ports.js';
import type { Stamp } from '../../../agents/traffic/payload.js';
import { RunClock } from '../../checks/run-clock.js';
import type { ReceiverWitness, Witness } from '../../checks/witness.js';
import type { Plan } from '../../lab/plan.js';
import type { Stretch } from '../../trace/flow-trail.js';
import type { ControlMessage } from '../../trace/messages.js';
import type { Sighting } from '../../trace/senders.js';
import { traceNote } from '../text.js';
import { ActionLog } from './actions.js';
import { CircuitLegs } from './circuits.js';
import type { History } from './history.js';
import { HopSpans } from './hops.js';
import { MessageSample } from './messages.js';
import { Receptions } from './receptions.js';
import { TableChanges } from './tables.js';

/** Gathers a run's history as the judge goes through the evidence. Times are on the trace's clock. */
export class Recorder implements Witness {
  readonly tables = new TableChanges();
  private readonly actions = new ActionLog();
  private readonly circuits = new CircuitLegs();
  private readonly messages = new MessageSample();
  private readonly receptions = new Receptions();
  private readonly hops = new HopSpans();

  carried(flow: number, stretch: Stretch): void {
    this.hops.add(flow, stretch);
  }

  message(message: ControlMessage, packet: Ipv4Packet | undefined, sighting: Sighting): void {
    this.messages.add(message, packet, sighting);
    if (!packet && message.decoded.ok) this.circuits.add(message.decoded.value, sighting);
  }

  sent(stamp: Stamp): void {
    this.receptions.addSent(stamp);
  }

  receiver(flow: number, host: number): ReceiverWitness {
    return this.receptions.addReceiver(flow, host);
  }

  event(event: AgentEvent, timeMs: number): void {
    if (event.protocol === 'timeline') this.actions.add(event, timeMs);
  }

  /** Called once the judge has concluded. */
  history(plan: Plan, zeroMs: number): Omit<History, 'leads'> {
    const { actions, hops, circuits, messages, tables } = this;
    const clock = new RunClock();
    clock.zeroMs = zeroMs;
    return {
      format: 1,
      ...networkOf(plan),
      actions: actions.history(plan, clock),
      hops: hops.history(clock),
      circuits: circuits.history(clock),
      receptions: this.receptions.history(plan, clock),
      messages: messages.history(clock),
      tables: tables.history(plan, clock),
      omissions: [actions, hops, circuits, messages, tables]
        .flatMap((part) => part.omissions())
        .concat(traceNote(plan.trace)),
    };
  }
}

function networkOf({ nodes, links, flows }: Plan): Pick<History, 'nodes' | 'links' | 'flows'> {
  return {
    nodes: nodes.map(({ name, kind, address, position }) => {
      return { name, kind, address: dotted(address), position };
    }),
    links: links.map(({ name, kind, ends }) => ({
      name,
      kind,
      ends: ends.map((end) => ({
        node: end.node,
        interface: end.name,
        address: dotted(end.address),
      })),
    })),
    flows: flows.map(({ name, host, destination, sizeBytes, intervalMs }) => {
      return { name, host, to: formatAddress(destination), sizeBytes, intervalMs };
    }),
  };
}

/** ATM switches and links have no address, which the plan writes as zero. */
function dotted(address: number): string | undefined {
  return address === 0 ? undefined : formatAddress(address);
}
