/** The live labs of one user: a few files for each, in a folder that nobody else can enter. */
import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { codeOf, InputError, MachineError, messageOf } from '../errors.js';
import { advice, alternatives, quote } from '../lab/words.js';
import { startTicksOf } from '../linux/process-start.js';
import { writeJson } from '../run/run-folder.js';

const FILE_KINDS = ['socket', 'log', 'hosts', 'json'] as const;

/** The size of `sun_path` in unix(7), less its closing NUL. */
const MAX_SOCKET_PATH_BYTES = 107;

/** A lab may outlast an upgrade, so a new key needs a default. */
const RECORD = z.object({
  name: z.string(),
  /** The run folder, and the folder of the lab file, as absolute paths. */
  folder: z.string(),
  directory: z.string(),
  hasContainers: z.boolean().default(false),
  pid: z.int(),
  /** Tells the process from a later one with the same id. */
  startTicks: z.string().optional(),
});

export type LabRecord = z.output<typeof RECORD>;

/** Takes the first of the names that is free, for this process until it hands the lab over. */
export function claimName(
  names: Iterable<string>,
  facts: Pick<LabRecord, 'folder' | 'directory' | 'hasContainers'>,
): LabRecord | undefined {
  for (const name of names) {
    const record = { name, ...facts, pid: process.pid, startTicks: startTicksOf(process.pid) };
    try {
      writeFileSync(fileOf(record, 'json'), JSON.stringify(record), { flag: 'wx' });
      return record;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
  }
  return undefined;
}

export function handOver(record: LabRecord, pid: number): LabRecord {
  const handed = { ...record, pid, startTicks: startTicksOf(pid) };
  writeJson(fileOf(record, 'json'), handed);
  return handed;
}

export function forget(record: LabRecord): void {
  for (const kind of FILE_KINDS) rmSync(fileOf(record, kind), { force: true });
}

/** By name. Those whose process has died are among them, until `down`. */
export function allLabs(): LabRecord[] {
  const folder = registryFolder();
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .flatMap((file) => readRecord(join(folder, file)) ?? [])
    .sort((a, b) => a.name.localeCompare(b.name));
}

/** With no name, the one in `TESTBED_LAB`, or else the only one. */
export function findLab(name = process.env.TESTBED_LAB || undefined): LabRecord {
  const labs = allLabs();
  const names = labs.map((lab) => lab.name);
  const [found, another] = labs.filter((lab) => name === undefined || lab.name === name);
  if (found && !another) return found;
  if (labs.length === 0) throw new InputError('No lab is up. Start one with: testbed up LAB');
  if (name !== undefined)
    throw new InputError(`no live lab is called ${quote(name)}${advice(name, names)}`);
  throw new InputError(
    `Several labs are up. With --lab or TESTBED_LAB, choose ${alternatives(names)}.`,
  );
}

export function isAlive({ pid, startTicks }: LabRecord): boolean {
  return startTicks !== undefined && startTicksOf(pid) === startTicks;
}

/** A lab's name may be any text, and a socket's path must be short. */
export function fileOf({ name }: LabRecord, kind: (typeof FILE_KINDS)[number]): string {
  const stem = createHash('sha256').update(name).digest('hex').slice(0, 12);
  const path = join(registryFolder(), `${stem}.${kind}`);
  if (Buffer.byteLength(path) - kind.length + 'socket'.length <= MAX_SOCKET_PATH_BYTES) return path;
  throw new MachineError(
    `${registryFolder()} is too long for a socket. Set TESTBED_LIVE_DIR to a shorter path.`,
  );
}

/** What the lab's process wrote before it died, if anything. */
export function lastWordsOf(record: LabRecord): string {
  const log = fileOf(record, 'log');
  try {
    return readFileSync(log, 'utf8').trim();
  } catch {
    return '';
  }
}

export function registryFolder(): string {
  const uid = process.getuid?.();
  const folder = resolve(process.env.TESTBED_LIVE_DIR || join(tmpdir(), `mcast-testbed-${uid}`));
  const remedy = 'Set TESTBED_LIVE_DIR to a new folder.';
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (cause) {
    throw new MachineError(`Cannot make ${folder} (${messageOf(cause)}). ${remedy}`, { cause });
  }
  const stats = lstatSync(folder);
  if (stats.isDirectory() && stats.uid === uid && (stats.mode & 0o077) === 0) return folder;
  throw new MachineError(
    `${folder} holds control sockets, so it must be your own folder, with mode 700. ${remedy}`,
  );
}

/** Nothing for one that is being made or removed at this moment. */
function readRecord(path: string): LabRecord | undefined {
  try {
    return RECORD.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return undefined;
  }
}
