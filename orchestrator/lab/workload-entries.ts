/** A workload's sessions, as the entries that a user would have written in the timeline. */
import type { JsonObject } from '../../agents/core/ports.js';
import { formatTime } from '../../agents/core/units.js';
import { defaultEntries, type Entry, type Mapping, type Place } from './values.js';
import type { Session } from './workload-sessions.js';

export interface Application {
  readonly name: string;
  /** Whatever is wrong with an entry is reported here, unless it is in `flowKeys`. */
  readonly place: Place;
  readonly isMulticast: boolean;
  /** The keys of `send` that the workload gives, as they were written. */
  readonly flowKeys: ReadonlyMap<string, Entry>;
  /** What each session reserves, and for which of the others. */
  readonly reserving: { readonly rate: string; readonly peers: readonly number[][] } | undefined;
}

/**
 * RFC 2490 4.1.3. A request waits for its sender's Path message and ends with its PathTear, so one
 * `reserve` as a host joins can name every sender that will come and go before it leaves.
 */
export function entriesOf(sessions: readonly Session[], application: Application): Mapping[] {
  const { name, place, isMulticast, flowKeys, reserving } = application;
  const flowName = (index: number): string => `${name}-${index + 1}`;
  const mapping = (json: JsonObject, more: Iterable<[string, Entry]> = []): Mapping => {
    return { kind: 'map', place, entries: new Map([...defaultEntries(json, place), ...more]) };
  };
  const entry = (atMs: number, action: string, value: Mapping): Mapping =>
    mapping({ at: formatTime(atMs) }, [[action, { place, value }]]);

  return sessions.flatMap(({ host, to, startMs, endMs }, index) => {
    const flow = { flow: flowName(index), set: name, host, to, for: formatTime(endMs - startMs) };
    const send = entry(startMs, 'send', mapping({ ...flow, rsvp: reserving && {} }, flowKeys));
    if (!isMulticast) return [send];
    const membership = mapping({ host, group: to });
    const flows = reserving?.peers[index]?.map(flowName) ?? [];
    const request = [
      entry(startMs, 'reserve', mapping({ host, flows, style: 'FF', rate: reserving?.rate })),
      entry(endMs, 'release', mapping({ host, flows })),
    ];
    return [
      entry(startMs, 'join', membership),
      send,
      ...(flows.length > 0 ? request : []),
      entry(endMs, 'leave', membership),
    ];
  });
}
