/** The commands that work in a lab while it is up. Each loads only what it needs. */
import { existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { formatTime } from '../../agents/core/units.js';
import { codeOf, InputError } from '../errors.js';
import { chooseTables, tablesAsJson } from '../live/choose-tables.js';
import { ask } from '../live/control-socket.js';
import { formatRows, formatTables } from '../live/format-tables.js';
import { allLabs, fileOf, findLab, isAlive, type LabRecord } from '../live/registry.js';
import { printable } from '../report/text.js';
import { exitOnInterrupt } from './interrupt.js';

const WIDTH_OF_A_PIPE = 120;

export interface LabFlags {
  readonly lab?: string | undefined;
  readonly json?: boolean;
}

export async function doCommand(given: readonly string[], flags: LabFlags): Promise<void> {
  exitOnInterrupt();
  // The parser of flags drops the `--`, which here says where a command begins.
  const dashes = process.argv.indexOf('--');
  const split = dashes < 0 ? given.length : given.length - (process.argv.length - dashes - 1);
  const action = { words: given.slice(0, split), command: given.slice(split) };
  const lab = findLab(flags.lab);
  const { takeAction } = await import('../live/take-action.js');
  const { journalLine, warnings } = await takeAction(lab, action);
  for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
  console.log(journalLine.trim());
}

export async function showCommand(
  node: string,
  word: string | undefined,
  flags: LabFlags,
): Promise<void> {
  exitOnInterrupt();
  const tables = chooseTables(await ask(findLab(flags.lab), 'tables', node), word);
  if (flags.json) {
    console.log(JSON.stringify(tablesAsJson(tables)));
    return;
  }
  const parts = formatTables(tables, process.stdout.columns || WIDTH_OF_A_PIPE);
  console.log(parts.join('\n\n') || printable(`${node} has no ${word ?? 'tables'}.`));
}

/** Gives the exit status. */
export async function execCommand(
  node: string,
  command: readonly string[],
  flags: LabFlags,
): Promise<number> {
  const { runInNode } = await import('../live/enter-node.js');
  return runInNode(findLab(flags.lab), node, command);
}

export async function captureCommand(links: readonly string[], flags: LabFlags): Promise<void> {
  exitOnInterrupt();
  const lab = findLab(flags.lab);
  if (process.stdout.isTTY) {
    throw new InputError(
      'A capture is binary. Add "| wireshark -k -i -", "| tshark -l -r -" or "> FILE".',
    );
  }
  const { followTrace } = await import('../live/follow-trace.js');
  await pipeline(followTrace(lab, links), process.stdout, { end: false }).catch((error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}

export async function listCommand(flags: LabFlags): Promise<void> {
  exitOnInterrupt();
  const labs = await Promise.all(allLabs().map(describe));
  if (flags.json) {
    console.log(JSON.stringify(labs));
    return;
  }
  const rows = labs.map(({ name, state, nodes, elapsedMs, pid, folder }) => {
    const age = elapsedMs === undefined ? undefined : formatTime(elapsedMs - (elapsedMs % 1000));
    return { name, state, nodes, age, pid, folder };
  });
  console.log(labs.length === 0 ? 'No lab is up.' : formatRows(rows).map(printable).join('\n'));
}

interface Listed extends Pick<LabRecord, 'name' | 'pid' | 'folder'> {
  readonly state: 'starting' | 'up' | 'silent' | 'dead';
  readonly nodes?: number;
  readonly elapsedMs?: number;
}

async function describe(lab: LabRecord): Promise<Listed> {
  const { name, pid, folder } = lab;
  if (!isAlive(lab)) return { name, state: 'dead', pid, folder };
  if (!existsSync(fileOf(lab, 'socket'))) return { name, state: 'starting', pid, folder };
  const status = await ask(lab, 'status', undefined).catch(() => undefined);
  if (!status) return { name, state: 'silent', pid, folder };
  const elapsedMs = Math.max(0, Math.round(status.elapsedMs));
  return { name, state: 'up', nodes: status.nodeCount, elapsedMs, pid, folder };
}
