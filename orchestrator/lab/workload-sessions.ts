/** Draws the sessions of a workload (RFC 2490 3.3.2), and finds which of them meet. */
import { Random } from '../../agents/core/random.js';
import { itemAt, type Window } from './plan.js';

export interface SessionModel {
  readonly name: string;
  readonly hosts: readonly string[];
  /** Groups or hosts. No host picks itself. */
  readonly destinations: readonly string[];
  readonly meanGapMs: number;
  readonly lengthMs: readonly [number, number];
  readonly during: Window;
}

export interface Session {
  readonly host: string;
  readonly to: string;
  readonly startMs: number;
  readonly endMs: number;
}

/** By their start. Nothing when there are more than `limit`. */
export function drawSessions(
  model: SessionModel,
  seed: number,
  limit: number,
): Session[] | undefined {
  const sessions: Session[] = [];
  for (const host of model.hosts) {
    for (const session of sessionsOfHost(model, host, seed)) {
      if (sessions.push(session) > limit) return undefined;
    }
  }
  return sessions.sort((a, b) => a.startMs - b.startMs);
}

/**
 * For each of some sessions, which are in the order of their start, the indexes of those in its group
 * at the same time. Nothing when that makes more than `limit` in all.
 */
export function findPeers(sessions: readonly Session[], limit: number): number[][] | undefined {
  const peers = sessions.map((): number[] => []);
  const presentByGroup = new Map<string, number[]>();
  let count = 0;
  for (const [index, { to, startMs }] of sessions.entries()) {
    const earlier = presentByGroup.get(to) ?? [];
    const present = earlier.filter((other) => itemAt(sessions, other).endMs > startMs);
    count += 2 * present.length;
    if (count > limit) return undefined;
    for (const other of present) {
      itemAt(peers, index).push(other);
      itemAt(peers, other).push(index);
    }
    presentByGroup.set(to, [...present, index]);
  }
  return peers;
}

/**
 * A host has one session at most, so arrivals during one are lost. An exponential wait has no memory,
 * which makes that the same as drawing each wait from the last session's end.
 */
function* sessionsOfHost(model: SessionModel, host: string, seed: number): Generator<Session> {
  const { name, destinations, meanGapMs, lengthMs, during } = model;
  const random = new Random(seed, JSON.stringify(['workload', name, host]));
  const { fromMs, untilMs } = during;
  const pick = (): string => {
    const to = itemAt(destinations, Math.floor(random.between(0, destinations.length)));
    return to === host ? pick() : to;
  };
  for (let endMs = fromMs; endMs < untilMs; ) {
    const startMs = toMicrosecond(endMs - meanGapMs * Math.log(1 - random.between(0, 1)));
    endMs = Math.min(toMicrosecond(startMs + random.between(...lengthMs)), untilMs);
    if (startMs < endMs) yield { host, to: pick(), startMs, endMs };
  }
}

function toMicrosecond(ms: number): number {
  return Math.round(ms * 1000) / 1000;
}
