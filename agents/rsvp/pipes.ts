/** Merges the requests on each outgoing interface into the reservations that it needs. */
import type { Endpoint } from '../core/traffic-control.js';
import { type Flowspec, merged, minimum, rateOf, sum, type Tspec } from './flowspec.js';
import type { Selection, Style } from './formats/descriptors.js';
import { includesSender, selectionKey, senderKey } from './messages.js';
import type { HopRequest } from './requests.js';
import type { PathState, Sender } from './sender.js';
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
  /** Their state when it was sized. */
  readonly paths: readonly PathState[];
  /** Its requests, oldest first. */
  readonly choices: readonly Choice[];
}

/** One request, and the senders that its filter names. */
export interface Choice {
  readonly request: HopRequest;
  readonly tspec: Tspec;
  readonly senders: readonly Sender[];
}

/** By `pipeName`. */
export type Pipes = ReadonlyMap<string, Pipe>;

export function pipeName(interfaceIndex: number, { style, filter }: Selection): string {
  return `${interfaceIndex} ${selectionKey({ style, filter })}`;
}

export function pipeNameOf({
  nextHop,
  descriptor,
}: Pick<HopRequest, 'nextHop' | 'descriptor'>): string {
  return pipeName(nextHop.interfaceIndex, descriptor);
}

export function wantedPipes(session: Session, requests: readonly HopRequest[]): Pipes {
  const groups = new Map<string, Group>();
  for (const request of requests) {
    const served = session.sendersServed(request);
    // In an ATM cloud, circuits take the place of classes.
    if (served.length === 0 || session.node.isAtmInterface(request.nextHop.interfaceIndex))
      continue;
    const { style } = request.descriptor;
    const { interfaceIndex } = request.nextHop;
    const name = pipeNameOf(request);
    const group = groups.get(name) ?? new Group(interfaceIndex, style);
    groups.set(name, group);
    group.add(request, served);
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

/** A dynamic pipe that could not grow with its senders serves its oldest requests. */
export function choicesThatFit(pipe: Pipe, pipes: Pipes): Choice[] {
  const granted = rateOf(pipe.flowspec);
  if (unreservedTotal(pipe, pipes) <= granted) return [...pipe.choices];
  let taken = 0;
  return pipe.choices.filter(({ tspec }) => {
    const fits = taken + tspec.bytesPerSecond <= granted;
    if (fits) taken += tspec.bytesPerSecond;
    return fits;
  });
}

function unreservedTotal({ senders, interfaceIndex }: Pipe, pipes: Pipes): number {
  return senders.reduce((total, each) => total + unreservedRate(each, interfaceIndex, pipes), 0);
}

/** The requests that share one pipe. */
class Group {
  private readonly flowspecs: Flowspec[] = [];
  private readonly filter = new Map<number, Endpoint>();
  private readonly senders = new Set<Sender>();
  private readonly choices: Choice[] = [];

  constructor(
    private readonly interfaceIndex: number,
    readonly style: Style,
  ) {}

  add(request: HopRequest, served: readonly Sender[]): void {
    const { flowspec, filter } = request.descriptor;
    this.flowspecs.push(flowspec);
    for (const sender of served) this.senders.add(sender);
    const named = served.filter(({ id }) => includesSender(filter, id));
    for (const { id } of named) this.filter.set(senderKey(id), id);
    this.choices.push({ request, tspec: flowspec.tspec, senders: named });
  }

  pipe(): Pipe {
    const { interfaceIndex, style } = this;
    const senders = [...this.senders];
    const asked = this.flowspecs.reduce(style === 'DF' ? sideBySide : merged);
    return {
      interfaceIndex,
      style,
      flowspec: { tspec: limitedBy(senders, asked.tspec), rspec: asked.rspec },
      filter: style === 'WF' ? undefined : [...this.filter.values()],
      senders,
      paths: senders.map(({ current }) => current),
      choices: this.choices,
    };
  }
}

/** Each dynamic receiver may choose another sender, so their requests add up. */
function sideBySide(a: Flowspec, b: Flowspec): Flowspec {
  return { tspec: sum(a.tspec, b.tspec), rspec: undefined };
}

/** Path_Te limits a reservation (RFC 2205 2.2), but only if the senders can be counted. */
export function limitedBy(senders: readonly Sender[], asked: Tspec): Tspec {
  const sent = senders.map(({ current }) => current.tspec).reduce(sum);
  const isCounted = senders.every(({ current }) => current.allowsFilters);
  const { minPacketBytes, maxPacketBytes } = sent;
  return minimum(asked, isCounted ? sent : { ...asked, minPacketBytes, maxPacketBytes });
}

/** No more than the senders can send beyond their fixed reservations. */
function dynamicPool(pipe: Pipe, fixed: Pipes): Pipe | undefined {
  const { tspec } = pipe.flowspec;
  const bytesPerSecond = Math.min(tspec.bytesPerSecond, unreservedTotal(pipe, fixed));
  if (bytesPerSecond === 0) return undefined;
  return { ...pipe, flowspec: { tspec: { ...tspec, bytesPerSecond }, rspec: undefined } };
}
