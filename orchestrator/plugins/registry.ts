/** The protocols and checks that one lab can name: ours, and those of its own plugins. */
import type { Protocol } from '../../agents/core/protocol.js';
import { PROTOCOLS } from '../../agents/registry.js';
import type { Check } from '../api/plugin-types.js';
import { InputError } from '../errors.js';
import type { Plan } from '../lab/plan.js';
import { loadPlugin } from './load-plugin.js';
import { isOurMessageType } from './plugin-protocol.js';

export interface Registry {
  /** The plugins' modules, as absolute paths. */
  readonly files: readonly string[];
  /** On each node, their agents start in this order. */
  readonly protocols: readonly Protocol[];
  /** Those that read a trace, in the order in which they are tried. */
  readonly decoders: readonly Protocol[];
  /** The plugins' alone. */
  readonly checks: readonly Check[];
}

export const BUILT_IN: Registry = {
  files: [],
  protocols: PROTOCOLS,
  decoders: PROTOCOLS,
  checks: [],
};

/** A plan names its plugins and holds no code, so each process that gets one loads them itself. */
export function registryOf({ plugins }: Pick<Plan, 'plugins'>): Registry {
  return plugins.reduce(withPlugin, BUILT_IN);
}

/** Throws an `InputError`, whose message leaves it to the caller to name the plugin. */
export function withPlugin(registry: Registry, file: string): Registry {
  if (registry.files.includes(file)) throw new InputError('it is listed twice');
  const { protocols, checks } = loadPlugin(file);
  // Ours would take a new message on their IP protocol for a malformed one, so they come last.
  // A variant of one of ours has no messages of its own, and is not trusted to decode ours.
  const decoders = protocols.filter(({ messageTypes }) => !messageTypes.every(isOurMessageType));
  return {
    files: [...registry.files, file],
    protocols: joined('protocol', registry.protocols, protocols),
    decoders: [...decoders, ...registry.decoders],
    checks: joined('check', registry.checks, checks),
  };
}

function joined<Item extends { readonly key: string }>(
  noun: string,
  earlier: readonly Item[],
  added: readonly Item[],
): Item[] {
  const all = [...earlier, ...added];
  const repeated = all.find(({ key }, index) => all.findIndex((each) => each.key === key) < index);
  if (!repeated) return all;
  const isOurs = noun === 'protocol' && PROTOCOLS.some(({ key }) => key === repeated.key);
  throw keyTaken(noun, repeated.key, isOurs ? 'a built-in protocol' : `another ${noun}`);
}

export function keyTaken(noun: string, key: string, holder: string): InputError {
  return new InputError(`its ${noun} "${key}" takes the key of ${holder}; choose another`);
}
