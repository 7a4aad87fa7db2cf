/** The `plugins` section. It is read first, because it says what the rest of the lab may name. */
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { findPlugin } from '../plugins/load-plugin.js';
import { BUILT_IN, keyTaken, type Registry, withPlugin } from '../plugins/registry.js';
import { describeThrown, siteOf } from '../plugins/thrown.js';
import { COMMON_KEYS } from './check-keys.js';
import { CHECKS } from './checks.js';
import { NODE_FORM } from './nodes.js';
import type { Problems } from './problems.js';
import { describeValue, isNull, type Mapping, type Scalar, type Value } from './values.js';

export const NODE_KEYS: readonly string[] = [...Object.keys(NODE_FORM.shape), 'run'];
const CHECK_KEYS = [...CHECKS.keys(), ...Object.keys(COMMON_KEYS)];

export class LabPlugins {
  readonly registry: Registry = BUILT_IN;
  private readonly entries = new Map<string, Scalar>();

  /** Throws if any cannot be loaded: all that the lab takes from it would look like mistakes too. */
  constructor(
    lab: Mapping,
    directory: string,
    private readonly problems: Problems,
  ) {
    const countBefore = problems.count;
    for (const item of this.listedIn(lab)) {
      try {
        const file = findPlugin(item.text, directory);
        this.registry = refusingOurKeys(withPlugin(this.registry, file));
        this.entries.set(file, item);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.add(item.place, `plugin "${item.text}": ${error.message}`);
      }
    }
    if (problems.count > countBefore) throw problems.toError();
  }

  /** Reading a lab runs its plugins' schemas. What those throw is a mistake at the plugin's line. */
  blaming<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      const item = error instanceof InputError ? undefined : this.throwerOf(error);
      if (!item) throw error;
      const message = `plugin "${item.text}": reading its settings threw ${describeThrown(error)}`;
      return this.problems.stop(item.place, message);
    }
  }

  private throwerOf(error: unknown): Scalar | undefined {
    const site = siteOf(error)?.file ?? '';
    const all = [...this.entries];
    const nearby = all.find(([file]) => site.startsWith(dirname(file))) ?? all[0];
    return this.entries.get(site) ?? nearby?.[1];
  }

  private listedIn({ entries }: Mapping): Scalar[] {
    // The last, as `--set` may have added one in another letter case.
    const section = [...entries].findLast(([key]) => key.toLowerCase() === 'plugins')?.[1].value;
    if (section === undefined || isNull(section)) return [];
    const refuse = (value: Value, expected: string): [] => {
      this.problems.add(value.place, `expected ${expected}, found ${describeValue(value)}`);
      return [];
    };
    if (section.kind !== 'list') return refuse(section, 'a list, such as [./my-protocol.mjs]');
    return section.items.flatMap((item) =>
      item.kind === 'scalar' && item.text !== '' && !isNull(item)
        ? item
        : refuse(item, "a plugin's path or package name"),
    );
  }
}

function refusingOurKeys(registry: Registry): Registry {
  const protocol = registry.protocols.find(({ key }) => NODE_KEYS.includes(key));
  if (protocol) throw keyTaken('protocol', protocol.key, "a node's setting");
  const check = registry.checks.find(({ key }) => CHECK_KEYS.includes(key));
  if (check) throw keyTaken('check', check.key, 'a built-in check');
  return registry;
}
