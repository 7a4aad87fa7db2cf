/** The classes of traffic control that enforce a pipe. */
import type { Endpoint, TrafficClass } from '../core/traffic-control.js';
import { type Flowspec, rateOf, type Tspec } from './flowspec.js';
import { type SessionId, senderKey } from './messages.js';
import {
  type Choice,
  choicesThatFit,
  limitedBy,
  type Pipe,
  type Pipes,
  unreservedRate,
} from './pipes.js';
import type { Sender } from './sender.js';

type Claim = Pick<Choice, 'tspec' | 'senders'>;

/** By a name that is unique within the pipe. Their rates add up to the pipe's. */
export function classesOf(session: SessionId, pipe: Pipe, all: Pipes): Map<string, TrafficClass> {
  const classOf = (flowspec: Flowspec, senders: readonly Sender[], filter: Pipe['filter']) =>
    trafficClass(session, pipe.interfaceIndex, flowspec, senders, filter);
  if (pipe.style !== 'DF')
    return new Map([['', classOf(pipe.flowspec, pipe.senders, pipe.filter)]]);

  // A class for each choice, so that one receiver's sender cannot use up another's share.
  const classes = new Map<string, TrafficClass>();
  let left = rateOf(pipe.flowspec);
  const add = (name: string, { tspec, senders }: Claim): void => {
    const bytesPerSecond = Math.min(tspec.bytesPerSecond, left);
    if (bytesPerSecond < 1) return;
    left -= bytesPerSecond;
    const flowspec = { tspec: { ...tspec, bytesPerSecond }, rspec: undefined };
    const filter = senders.map(({ id }) => id);
    classes.set(name, classOf(flowspec, senders, filter));
  };
  for (const [name, claim] of dynamicClaims(pipe, all)) add(name, claim);
  add('unchosen', { tspec: pipe.flowspec.tspec, senders: [] });
  return classes;
}

/** Receivers that choose the same sender share one copy of it. Single senders come first. */
function dynamicClaims(pipe: Pipe, all: Pipes): [string, Claim][] {
  const rateOfSenders = (senders: readonly Sender[]): number =>
    senders.reduce((total, each) => total + unreservedRate(each, pipe.interfaceIndex, all), 0);
  const claims = new Map<string, Claim>();
  for (const { tspec, senders } of choicesThatFit(pipe, all)) {
    const coversAll = tspec.bytesPerSecond >= rateOfSenders(senders);
    for (const some of coversAll ? senders.map((sender) => [sender]) : [senders]) {
      const name = some.map(({ id }) => senderKey(id)).join();
      const bytesPerSecond = Math.min(tspec.bytesPerSecond, rateOfSenders(some));
      const limited: Tspec = { ...limitedBy(some, tspec), bytesPerSecond };
      const isLarger = bytesPerSecond > (claims.get(name)?.tspec.bytesPerSecond ?? 0);
      if (isLarger) claims.set(name, { tspec: limited, senders: some });
    }
  }
  return [...claims].sort(([, a], [, b]) => a.senders.length - b.senders.length);
}

/** RFC 2212, "Policing": the hops before this one may bunch a flow by Csum + Dsum * r. */
function trafficClass(
  session: SessionId,
  interfaceIndex: number,
  flowspec: Flowspec,
  senders: readonly Sender[],
  filter: readonly Endpoint[] | undefined,
): TrafficClass {
  const { bytesPerSecond, bucketBytes, minPacketBytes, maxPacketBytes } = flowspec.tspec;
  const { destination, protocol, port } = session;
  const bunching = senders.map(({ current }) => {
    const { cSumBytes = 0, dSumMicroseconds = 0 } = current.adspec?.guaranteed ?? {};
    return cSumBytes + (dSumMicroseconds * bytesPerSecond) / 1e6;
  });
  const depthBytes = Math.ceil(bucketBytes + Math.max(0, ...bunching));
  return {
    interfaceIndex,
    bytesPerSecond: rateOf(flowspec),
    classifier: { destination, protocol, port, senders: filter },
    policer: { bytesPerSecond, depthBytes, minPacketBytes, maxPacketBytes },
  };
}
