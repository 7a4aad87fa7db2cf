/** A session's reservation state: what its next hops have asked for. */

import type { Address } from '../core/address.js';
import { formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { isSameData } from '../core/same-data.js';
import { describeSelection } from './describe.js';
import { reasonFor } from './errors.js';
import type { AtmLeaf } from './formats/atm.js';
import { type Descriptor, isSameDescriptor, type Selection } from './formats/descriptors.js';
import type { RawObject } from './formats/objects.js';
import { includesSender, selectionKey } from './messages.js';
import type { Neighbour } from './node.js';
import type { Sender } from './sender.js';
import type { Session } from './session.js';

/** One elementary request, of a next hop or of an application here. */
export interface Request {
  readonly descriptor: Descriptor;
  /** Absent for an application's. */
  readonly nextHop: Neighbour | undefined;
  readonly carried: readonly RawObject[];
  /** The egress that it comes from, across an ATM cloud. */
  readonly leaf?: AtmLeaf | undefined;
  /** The receiver that waits for a ResvConf. It is cleared once that is sent or passed on. */
  confirm: Address | undefined;
}

/** An RSB (RFC 2209 1). */
export interface HopRequest extends Request {
  readonly nextHop: Neighbour;
  /** It has had a ResvErr since it was last refreshed. */
  wasRefused?: boolean;
  /** Its next hop has asked for another service, and was refused. */
  readonly isOutdated?: boolean;
}

type Ending = 'torn-down' | 'timed-out' | 'no-sender';

export class Requests {
  private readonly stored = new Map<string, { request: HopRequest; readonly cleanup: Timer }>();

  constructor(private readonly session: Session) {}

  all(): HopRequest[] {
    const all: HopRequest[] = [];
    for (const { request } of this.stored.values()) all.push(request);
    return all;
  }

  get(nextHop: Neighbour, selection: Selection): HopRequest | undefined {
    return this.stored.get(keyOf(nextHop, selection))?.request;
  }

  /** Adds, replaces or just refreshes it. */
  store(request: HopRequest, lifetimeMs: number): void {
    const key = keyOf(request.nextHop, request.descriptor);
    const known = this.stored.get(key);
    const cleanup =
      known?.cleanup ??
      this.session.node.ports.clock.timer('reservation cleanup', () =>
        this.expire(key, lifetimeMs),
      );
    cleanup.start(lifetimeMs);
    this.stored.set(key, { request, cleanup });
    if (!known || !isSameRequest(known.request, request)) {
      this.report(known ? 'changed' : 'new', request);
    }
  }

  remove({ nextHop, descriptor }: HopRequest, ending: Ending): void {
    const key = keyOf(nextHop, descriptor);
    const stored = this.stored.get(key);
    if (!stored) return;
    stored.cleanup.stop();
    this.stored.delete(key);
    this.report(ending, stored.request);
  }

  /** Takes senders out of its filter. One that was only for the senders that it named goes too. */
  narrow(request: HopRequest, gone: Selection['filter'], ending: Ending): void {
    const { nextHop, descriptor } = request;
    const filter = descriptor.filter.filter((sender) => !includesSender(gone, sender));
    const stored = this.stored.get(keyOf(nextHop, descriptor));
    if (!stored || filter.length === descriptor.filter.length) return;
    if (filter.length === 0 && descriptor.style !== 'DF') this.remove(request, ending);
    else stored.request = { ...request, descriptor: { ...descriptor, filter } };
  }

  /** RFC 2205 3.1.5, on the interfaces that this sender's Path messages no longer leave by. */
  forget(sender: Sender): void {
    for (const request of this.all()) {
      if (sender.downstream.uses(request.nextHop.interfaceIndex)) continue;
      if (this.session.sendersWanted(request).length === 0) this.remove(request, 'no-sender');
      else this.narrow(request, [sender.id], 'no-sender');
    }
  }

  /**
   * A sender has fallen silent. As in the original design, the receivers that chose it, or have no
   * other, get an error.
   */
  reportLoss(sender: Sender): void {
    for (const request of this.all()) {
      const { descriptor } = request;
      const served = this.session.sendersServed(request);
      const isNamed = includesSender(descriptor.filter, sender.id);
      if (!served.includes(sender) || (!isNamed && served.length > 1)) continue;
      const lost = { ...descriptor, filter: isNamed ? [sender.id] : [] };
      this.session.refuse(request.nextHop, lost, reasonFor('no-sender'));
    }
  }

  private expire(key: string, lifetimeMs: number): void {
    const stored = this.stored.get(key);
    if (!stored) return;
    if (this.session.crossings?.isHeld(stored.request)) {
      stored.cleanup.start(lifetimeMs);
      return;
    }
    this.remove(stored.request, 'timed-out');
    this.session.update();
  }

  private report(change: 'new' | 'changed' | Ending, { nextHop, descriptor }: HopRequest): void {
    const from = formatAddress(nextHop.address);
    this.session.emit('request', { change, nextHop: from }, describeSelection(descriptor));
  }
}

export function isSameRequest(
  a: Pick<Request, 'descriptor' | 'carried'>,
  b: Pick<Request, 'descriptor' | 'carried'>,
): boolean {
  return isSameDescriptor(a.descriptor, b.descriptor) && isSameData(a.carried, b.carried);
}

function keyOf({ interfaceIndex, address }: Neighbour, selection: Selection): string {
  return `${interfaceIndex} ${address} ${selectionKey(selection)}`;
}
