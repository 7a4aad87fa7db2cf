/** Messages as the chart needs them: who heard each, and what it is about. */
import type { Json } from '../../../../agents/core/ports.js';
import type { History, Message } from '../../history/history.js';

/** 224.0.0.0/24 is for the protocols' own use, and names no group of the lab's. */
const GROUP = /^(?!224\.0\.0\.)2(2[4-9]|3\d)(\.\d+){3}$/;
const KEEP_ALIVE = /\.hello$|^dvmrp\.probe$/;

export interface Entry {
  readonly message: Message;
  readonly protocol: string;
  readonly to: readonly number[];
  readonly groups: readonly string[];
  /** A hello or a general query, which is sent whatever happens. */
  readonly isRoutine: boolean;
}

/** In the order of the trace, with the frames that failed checks name. */
export function entriesOf({ messages, leads, links }: History): Entry[] {
  const all = [...messages, ...leads.flatMap(({ frames }) => frames)];
  return [...new Map(all.map((message) => [message.frame, message])).values()]
    .sort((a, b) => a.frame - b.frame)
    .map((message) => {
      const { type, fields, link, from } = message;
      const others = links[link]?.ends.filter(({ node }) => node !== from) ?? [];
      const addressed = others.filter(({ address }) => address === fields.ipDestination);
      const groups = [...new Set(groupsIn(fields))];
      return {
        message,
        protocol: type.split('.')[0] ?? type,
        to: (addressed.length > 0 ? addressed : others).map(({ node }) => node),
        groups,
        isRoutine: KEEP_ALIVE.test(type) || (type === 'igmp.query' && groups.length === 0),
      };
    });
}

function groupsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return GROUP.test(value) ? [value] : [];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(groupsIn) : [];
}
