import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  alternate,
  CLI,
  type Contender,
  describeSamples,
  medianOf,
  type Outcome,
  wholeProcess,
} from './measure.js';

const TARGET_RATIO = 0.6;

/** Networks of the size that the centre-tree report studies. */
const STUDY = {
  generate: { shape: 'waxman', clusters: 3, nodes: 30, senders: 12, receivers: 12 },
  grid: { 'generate.degree': [3, 4, 5] },
  seeds: 100,
};

export async function sweepOnTwoCores(rounds: number): Promise<Outcome[]> {
  console.log('A study of generated networks in virtual time, whole process');
  const [serial = [], parallel = []] = await alternate([sweepWith(1), sweepWith(2)], rounds);
  console.log(describeSamples('--jobs 1', serial));
  console.log(describeSamples('--jobs 2', parallel));
  const ratio = medianOf(parallel, 'seconds') / medianOf(serial, 'seconds');
  return [
    {
      measured: `two cores take ${ratio.toFixed(2)} of the serial time`,
      target: `at most ${TARGET_RATIO}`,
      isMet: ratio <= TARGET_RATIO,
    },
  ];
}

function sweepWith(jobs: number): Contender {
  return async () => {
    const folder = mkdtempSync(join(tmpdir(), 'testbed-bench-'));
    try {
      const path = join(folder, 'study.yaml');
      writeFileSync(path, JSON.stringify(STUDY));
      const flags = ['--jobs', String(jobs), '--out', join(folder, 'study')];
      return await wholeProcess([process.execPath, CLI, 'sweep', path, ...flags]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
}
