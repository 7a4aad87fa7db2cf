/**
 * The way into this folder. A lab's text becomes a tree of values (`read-yaml.ts`), `--set` changes
 * the tree (`overrides.ts`), and each section is checked and resolved into the plan (`plan-lab.ts`).
 */

import { dirname, parse as parsePath, resolve } from 'node:path';
import type { EngineName } from '../engines/engine.js';
import { InputError } from '../errors.js';
import type { Registry } from '../plugins/registry.js';
import { LIMITS } from './limits.js';
import { applyOverrides, type Overrides } from './overrides.js';
import type { Plan } from './plan.js';
import { planLab } from './plan-lab.js';
import { LabPlugins } from './plugins.js';
import { Problems } from './problems.js';
import { readText, withPlainLineEnds } from './read-text.js';
import { readYaml, sizeLimitPassed } from './read-yaml.js';
import { type RoutingSwap, swapRouting } from './swap-routing.js';
import { describeValue, type Mapping } from './values.js';
import { withoutPlugins } from './without-plugins.js';

export type { Overrides };

export interface LoadOptions extends Overrides {
  /** What this engine cannot run is then a mistake. */
  readonly engine?: EngineName;
  /** One value of each `--vary`, as `key.path=value`. */
  readonly vary?: readonly string[];
  readonly routing?: RoutingSwap | undefined;
  readonly isLive?: boolean;
  /** Runs none of its plugins, and leaves out all that may need them. */
  readonly skipsPlugins?: boolean;
  /** A last change to the lab's values. */
  readonly edit?: (lab: Mapping, problems: Problems) => Mapping;
}

/** Throws a `LabError` with every mistake in the lab, or an `InputError` if it cannot be read. */
export function loadLab(path: string, options: LoadOptions = {}): Plan {
  return parseLab(readText(path), path, options);
}

/** `fileName` is for messages, and gives the lab its default name and its folder. */
export function parseLab(text: string, fileName: string, options: LoadOptions = {}): Plan {
  const { root, directory, plugins, problems } = openLab(text, fileName, options);
  const { registry } = plugins;
  const { engine, routing, isLive } = options;
  const circumstances = { defaultName: defaultName(fileName), directory, registry, engine, isLive };
  const lab = routing ? swapRouting(root, routing, registry) : root;
  const edited = options.edit?.(lab, problems) ?? lab;
  const plan = plugins.blaming(() => planLab(edited, circumstances, problems));
  // A run folder's lab.yaml must load again.
  refuseIfTooLarge(plan.resolvedYaml, `${fileName}: with every default filled in, a lab holds`);
  return plan;
}

/** What a lab may name, for a caller that must know before it plans the lab. */
export function registryOfLab(text: string, fileName: string, { set }: Overrides = {}): Registry {
  return openLab(text, fileName, { set }).plugins.registry;
}

interface OpenLab {
  readonly root: Mapping;
  readonly directory: string;
  readonly plugins: LabPlugins;
  readonly problems: Problems;
}

function openLab(text: string, fileName: string, options: LoadOptions): OpenLab {
  refuseIfTooLarge(text, `${fileName}: a lab holds`);
  const plainText = withPlainLineEnds(text);
  const problems = new Problems(fileName, plainText);
  const written = readYaml(plainText, problems);
  const root = written.kind === 'map' ? applyOverrides(written, options, problems) : written;
  if (root.kind !== 'map') {
    const found = describeValue(root);
    return problems.stop(root.place, `expected a lab, with "nodes" and "links", found ${found}`);
  }
  const directory = dirname(resolve(fileName));
  const lab = options.skipsPlugins ? withoutPlugins(root) : root;
  return { root: lab, directory, plugins: new LabPlugins(lab, directory, problems), problems };
}

function refuseIfTooLarge(text: string, subject: string): void {
  const limit = sizeLimitPassed(text);
  if (limit !== undefined) throw new InputError(`${subject} at most ${limit}`);
}

function defaultName(fileName: string): string {
  const characters = [
    ...parsePath(fileName)
      .name.replace(/[\p{Cc}\p{Cs}]/gu, ' ')
      .trim(),
  ];
  return characters.slice(0, LIMITS.nameCharacters).join('') || 'lab';
}
