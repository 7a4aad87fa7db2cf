import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { Ending } from '../live/calls.js';
import { ask } from '../live/control-socket.js';
import { findLab, forget, isAlive, type LabRecord, lastWordsOf } from '../live/registry.js';
import { formatSummary } from '../report/summary.js';
import { printable } from '../report/text.js';
import { RUN_FILES } from '../run/run-folder.js';
import { EXIT, statusOfVerdicts } from './exit-status.js';
import { exitOnInterrupt } from './interrupt.js';
import type { LabFlags } from './live.js';
import { ProgressLine, styleOf } from './terminal.js';

const EXIT_PATIENCE_MS = 2000;
const POLL_INTERVAL_MS = 10;

/** Gives the exit status. */
export async function downCommand(flags: LabFlags): Promise<number> {
  // The lab's own process goes on, and writes the run folder.
  exitOnInterrupt();
  const lab = findLab(flags.lab);
  if (!isAlive(lab)) {
    console[flags.json ? 'error' : 'log'](describeRemains(lab));
    forget(lab);
    return EXIT.pass;
  }
  const { plan, result } = await takeDown(lab);
  if (flags.json) {
    console.log(JSON.stringify(result));
  } else {
    console.log(formatSummary(result, plan, styleOf(process.stdout)).trimEnd());
    console.log(`Run folder: ${nearPath(lab.folder)}`);
    console.log(`To repeat it: testbed run ${nearPath(join(lab.folder, RUN_FILES.lab))}`);
  }
  return statusOfVerdicts([result.verdict]);
}

/** Returns or throws once its process has gone. */
async function takeDown(lab: LabRecord): Promise<Ending> {
  // Unlike `down`, this gives up on a process that does not answer.
  await ask(lab, 'status', undefined);
  const line = new ProgressLine({ name: printable(lab.name), durationMs: 0 });
  line.show({ phase: 'judging' });
  try {
    return await ask(lab, 'down', undefined);
  } finally {
    const deadlineMs = performance.now() + EXIT_PATIENCE_MS;
    while (isAlive(lab) && performance.now() < deadlineMs) await setTimeout(POLL_INTERVAL_MS);
    line.clear();
  }
}

function describeRemains(lab: LabRecord): string {
  const files = Object.values(RUN_FILES).filter((name) => existsSync(join(lab.folder, name)));
  const lastWords = lastWordsOf(lab);
  return [
    `${printable(lab.name)} had ended already: its process ${lastWords ? `failed.\n${lastWords}` : 'was killed.'}`,
    'Its namespaces and programs went with it, and there is no verdict.',
    ...(lab.hasContainers ? ['The next lab with a container removes its stopped ones.'] : []),
    `Left in ${nearPath(lab.folder)}: ${files.join(', ') || 'nothing'}`,
  ].join('\n');
}

function nearPath(path: string): string {
  const near = relative('.', path);
  return near.startsWith('..') ? path : near || '.';
}
