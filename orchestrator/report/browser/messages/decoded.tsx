import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Json } from '../../../../agents/core/ports.js';
import type { History, Message } from '../../history/history.js';
import { formatMoment, formatValue } from '../format.js';

type Owners = ReadonlyMap<Json | undefined, string | undefined>;

/** Every field of one message. An address is followed by its node's name. */
export function Decoded({ history, message }: { history: History; message: Message }): JSX.Element {
  const owners = useMemo(() => ownersOf(history), [history]);
  const { type, frame, atMs, link, from, fields } = message;
  return (
    <aside aria-label="Decoded message">
      <h3>{type}</h3>
      <p class="quiet">
        Frame {frame}, at {formatMoment(atMs)}, from{' '}
        {history.nodes[from ?? -1]?.name ?? 'a stranger'} on {history.links[link]?.name}
      </p>
      <Fields value={fields} owners={owners} />
    </aside>
  );
}

function Fields({ value, owners }: { value: Json; owners: Owners }): JSX.Element {
  const isList = Array.isArray(value);
  const items = Object.entries(value ?? {}).filter(([, item]) => item !== undefined);
  return (
    <ul>
      {items.map(([key, item]: [string, Json]) => (
        <li>
          <span class="quiet">{isList ? Number(key) + 1 : key}</span>{' '}
          {hasParts(item) ? <Fields value={item} owners={owners} /> : formatValue(item)}
          {owners.has(item) && ` (${owners.get(item)})`}
        </li>
      ))}
    </ul>
  );
}

function hasParts(value: Json): boolean {
  return Array.isArray(value) ? value.some(hasParts) : typeof value === 'object' && value !== null;
}

function ownersOf({ nodes, links }: History): Owners {
  const holders = [
    ...nodes.map(({ address }, node) => ({ address, node })),
    ...links.flatMap(({ ends }) => ends),
  ];
  return new Map(
    holders.flatMap(({ address, node }) => (address ? [[address, nodes[node]?.name]] : [])),
  );
}
