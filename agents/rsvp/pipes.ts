/** Merges the requests on each outgoing interface into the reservations that it needs. */
import type { Endpoint } from '../core/traffic-control.js';
import { type Flowspec, merged, minimum, rateOf, sum, type Tspec } from './flowspec.js';
import type { Style } from './formats/descriptors.js';
import { senderKey } from './messages.js';
import type { HopRequest } from './requests.js';
import type { Sender } from './sender.js';
import type { Session } from './session.js';

/** One reservation on one interface: a TCSB (RFC 2209 1). */
export interface Pipe {
  readonly interfaceIndex: number;
  readonly style: Style;
  /** The effective flowspec of RFC 2205 2.2. */
  readonly flowspec: Flowspec;
  /** Absent when any sender may use it. */
  readonly filter: readonly Endpoint[] | undefined;
  /** Those that it is sized for. */
  readonly senders: readonly Sender[];
}

/** By `pipeName`. */
export type Pipes = ReadonlyMap<string, Pipe>;

export function pipeName(
  interfaceIndex: number,
  { style, filter }: Pick<HopRequest['descriptor'], 'style' | 'filter'>,
): string {
  return `${interfaceIndex} ${style} ${style === 'FF' ? filter.map(senderKey).join() : ''}`;
}

export function pipeNameOf({ nextHop, descriptor }: HopRequest): string {
  return pipeName(nextHop.interfaceIndex, descriptor);
}

export function wantedPipes(session: Session, requests: readonly HopRequest[]): Pipes {
  const groups = new Map<string, Group>();
  for (const request of requests) {
    const served = session.sendersServed(request);
    if (served.length === 0) continue;
    const { style, filter, flowspec } = request.descriptor;
    const { interfaceIndex } = request.nextHop;
    const name = pipeNameOf(request);
    const group = groups.get(name) ?? new Group(interfaceIndex, style);
    groups.set(name, group);
    group.add(flowspec, filter, served);
  }

  const pipes = new Map<string, Pipe>();
  for (const [name, group] of groups) if (group.style !== 'DF') pipes.set(name, group.pipe());
  for (const [name, group] of groups) {
    const pool = group.style === 'DF' && dynamicPool(group.pipe(), pipes);
    if (pool) pipes.set(name, pool);
  }
  return pipes;
}

/** What a sender sends beyond its fixed reservation on an interface. */
export function unreservedRate(sender: Sender, interfaceIndex: number, pipes: Pipes): number {
  const fixed = pipes.get(pipeName(interfaceIndex, { style: 'FF', filter: [sender.id] }));
  return Math.max(0, sender.current.tspec.bytesPerSecond - (fixed ? rateOf(fixed.flowspec) : 0));
}

/** The requests that share one pipe. */
class Group {
  private readonly flowspecs: Flowspec[] = [];
  private readonly filter = new Map<string, Endpoint>();
  private readonly senders = new Set<Sender>();

  constructor(
    private readonly interfaceIndex: number,
    readonly style: Style,
  ) {}

  add(flowspec: Flowspec, filter: readonly Endpoint[], senders: readonly Sender[]): void {
    this.flowspecs.push(flowspec);
    for (const sender of senders) this.senders.add(sender);
    const served = new Set(senders.map(({ id }) => senderKey(id)));
    for (const id of filter) if (served.has(senderKey(id))) this.filter.set(senderKey(id), id);
  }

  pipe(): Pipe {
    const { interfaceIndex, style } = this;
    const senders = [...this.senders];
    const asked = this.flowspecs.reduce(style === 'DF' ? sideBySide : merged);
    return {
      interfaceIndex,
      style,
      flowspec: { ...asked, tspec: limitedBy(senders, asked.tspec) },
      filter: style === 'WF' ? undefined : [...this.filter.values()],
      senders,
    };
  }
}

/** Each dynamic receiver may choose another sender, so their requests add up. */
function sideBySide(a: Flowspec, b: Flowspec): Flowspec {
  return { tspec: sum(a.tspec, b.tspec), rspec: undefined };
}

/** Path_Te limits a reservation (RFC 2205 2.2), but only if the senders can be counted. */
function limitedBy(senders: readonly Sender[], asked: Tspec): Tspec {
  const sent = senders.map(({ current }) => current.tspec).reduce(sum);
  const isCounted = senders.every(({ current }) => current.allowsFilters);
  const { minPacketBytes, maxPacketBytes } = sent;
  return minimum(asked, isCounted ? sent : { ...asked, minPacketBytes, maxPacketBytes });
}

/** No more than the senders can send beyond their fixed reservations. */
function dynamicPool(pipe: Pipe, fixed: Pipes): Pipe | undefined {
  const { tspec } = pipe.flowspec;
  const rates = pipe.senders.map((sender) => unreservedRate(sender, pipe.interfaceIndex, fixed));
  const sent = rates.reduce((total, rate) => total + rate, 0);
  const bytesPerSecond = Math.min(tspec.bytesPerSecond, sent);
  if (bytesPerSecond === 0) return undefined;
  return { ...pipe, flowspec: { tspec: { ...tspec, bytesPerSecond }, rspec: undefined } };
}
