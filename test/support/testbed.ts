import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import { readCapture } from '../../orchestrator/trace/capture-reader.js';

export const ROOT = PACKAGE_ROOT;
export const CLI = join(ROOT, 'dist/orchestrator/cli/main.js');
export const FIRST_TREE = join(ROOT, 'topologies/first-tree.yaml');
export const ENGINES = ['kernel', 'sim'];

/** Words to put before a command so that it has no capability, whoever runs the tests. */
export const AS_ORDINARY_USER =
  process.getuid?.() === 0 ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups'] : [];

const folders = [];

export function removeScratchFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** A folder that any user can write, and that goes when the test file ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-test-'));
  chmodSync(folder, 0o777);
  folders.push(folder);
  return folder;
}

/** Starts the built command. `prefix` is what runs it; the rest are execa's options. */
export function testbed(words, { prefix = [], ...options } = {}) {
  const [command, ...rest] = [...prefix, process.execPath, CLI, ...words];
  return execa(command, rest, { reject: false, cwd: scratch(), ...options });
}

/** The path of a lab that is given as a path or as an object. */
export function labFile(lab) {
  if (typeof lab === 'string') return lab;
  const path = join(scratch(), 'lab.yaml');
  writeFileSync(path, JSON.stringify(lab));
  return path;
}

/** Runs one lab through the command line. `failures` is empty only if it ran and passed. */
export async function run(lab, { engine = 'kernel', flags = [], ...options } = {}) {
  const folder = join(scratch(), 'run');
  const words = ['run', labFile(lab), '--engine', engine, '--out', folder, ...flags];
  const { exitCode, stdout, stderr } = await testbed(words, options);
  const result = readResult(folder);
  const failures = result?.checks.filter((check) => !check.passed) ?? [stderr];
  return { exitCode, stdout, stderr, folder, result, failures };
}

/** The run was refused because the lab marks packets, and this user may not. */
export function cannotMark({ exitCode, stderr }) {
  return process.getuid() !== 0 && exitCode === 3 && stderr.includes('sets the DSCP');
}

export function readResult(folder) {
  const path = join(folder, 'result.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

export async function framesOf(folder) {
  const frames = [];
  for await (const frame of readCapture(join(folder, 'trace.pcapng'))) {
    frames.push({ ...frame, bytes: Buffer.from(frame.bytes) });
  }
  return frames;
}
