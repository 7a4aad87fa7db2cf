/** The network and the timeline of a lab that names plugins, read without running any of them. */
import { PROTOCOLS } from '../../agents/registry.js';
import { NODE_KEYS } from './plugins.js';
import type { Mapping, Value } from './values.js';

const OUR_PROTOCOLS = PROTOCOLS.map(({ key }) => key);

/** The checks go too, since any of them may be a plugin's, or name a plugin's messages. */
export function withoutPlugins(lab: Mapping): Mapping {
  if (![...lab.entries.keys()].some((key) => key.toLowerCase() === 'plugins')) return lab;
  return changed(lab, (key, section) => {
    if (key === 'plugins' || key === 'expect') return undefined;
    if (key === 'protocols') return keeping(OUR_PROTOCOLS, section);
    if (key !== 'nodes' || section.kind !== 'map') return section;
    return changed(section, (_, node) => keeping([...NODE_KEYS, ...OUR_PROTOCOLS], node));
  });
}

function keeping(keys: readonly string[], value: Value): Value {
  if (value.kind !== 'map') return value;
  return changed(value, (key, inner) => (keys.includes(key) ? inner : undefined));
}

/** `change` gets each key in lower case, and gives nothing to drop it. */
function changed(map: Mapping, change: (key: string, value: Value) => Value | undefined): Mapping {
  const entries = [...map.entries].flatMap(([key, entry]) => {
    const value = change(key.toLowerCase(), entry.value);
    return value ? [[key, { ...entry, value }] as const] : [];
  });
  return { ...map, entries: new Map(entries) };
}
