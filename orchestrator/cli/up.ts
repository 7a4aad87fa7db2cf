import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { loadLab } from '../lab/load.js';
import { newName } from '../lab/names.js';
import type { Plan } from '../lab/plan.js';
import { quote } from '../lab/words.js';
import { openJournal } from '../live/journal.js';
import { launchLab } from '../live/launch.js';
import { allLabs, claimName, forget, type LabRecord } from '../live/registry.js';
import { printable } from '../report/text.js';
import { isPrivileged } from '../run/launch.js';
import { releaseIfUnused } from '../run/run-folder.js';
import { EXIT } from './exit-status.js';
import { abortOnInterrupt } from './interrupt.js';
import { folderFor } from './one-run.js';
import type { RunFlags } from './run.js';
import { ProgressLine } from './terminal.js';

export interface UpFlags extends Omit<RunFlags, 'engine' | 'json'> {
  readonly name?: string;
  readonly play?: boolean;
}

/** Gives the exit status. */
export async function upCommand(path: string, flags: UpFlags): Promise<number> {
  const written = loadLab(path, { ...flags, engine: 'kernel', isLive: true });
  const plan = openJournal(written, flags.play === true);
  // This throws on a machine that has no kernel engine, before anything is made.
  await isPrivileged();
  const { signal } = abortOnInterrupt();
  const folder = folderFor(plan, flags.out, 1);
  const line = new ProgressLine({ name: printable(plan.name), durationMs: plan.durationMs });
  let record: LabRecord | undefined;
  let warnings: readonly string[] | undefined;
  try {
    record = claim(plan, flags.name, folder);
    const { forwarding } = flags;
    warnings = await launchLab(plan, record, {
      forwarding,
      signal,
      onProgress: (step) => line.show(step),
    });
  } finally {
    line.clear();
    if (!warnings && record) forget(record);
    if (!warnings) releaseIfUnused(folder);
  }
  if (!warnings) return EXIT.interrupted;

  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  console.log(
    `${printable(record.name)} is up, with ${plan.nodes.length} nodes. Run folder: ${folder}`,
  );
  if (written.timeline.length > plan.timeline.length && !flags.play) {
    console.log('Its own timeline is left out; --play would play it.');
  }
  const choice = allLabs().length > 1 ? `, each with --lab ${quote(record.name)}` : '';
  console.log(`Next: testbed do, show, exec, capture or down${choice}.`);
  return EXIT.pass;
}

function claim(plan: Plan, name: string | undefined, folder: string): LabRecord {
  if (name !== undefined && !newName.safeParse(name).success) {
    throw new InputError(`--name: expected a name of up to 64 characters, found ${quote(name)}`);
  }
  const hasContainers = plan.nodes.some((node) => node.container);
  const facts = { folder: resolve(folder), directory: plan.directory, hasContainers };
  const record = claimName(name === undefined ? numbered(plan.name) : [name], facts);
  if (record) return record;
  throw new InputError(
    `A live lab is called ${quote(name ?? '')} already. Choose another --name, or take that one down.`,
  );
}

function* numbered(name: string): Generator<string> {
  yield name;
  for (let number = 2; ; number++) yield `${name}-${number}`;
}
