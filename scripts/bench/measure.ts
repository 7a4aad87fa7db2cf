import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { $ } from 'zx';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import type { RunResult } from '../../orchestrator/report/result.js';

export const CLI: string = join(PACKAGE_ROOT, 'dist/orchestrator/cli/main.js');

/** The kernel takes namespaces apart after their process has ended; the next run must not pay. */
const PAUSE_BETWEEN_RUNS_MS = 1500;
export const NO_PAUSE_MS = 0;

export interface Sample {
  readonly seconds: number;
  /** Of all its threads and children. */
  readonly processorSeconds: number;
  readonly peakMegabytes: number;
}

export type Contender = () => Promise<Sample>;

/** Runs the contenders in turn, so that a slow spell of the machine falls on all of them. */
export async function alternate(
  contenders: readonly Contender[],
  rounds: number,
  pauseMs: number = PAUSE_BETWEEN_RUNS_MS,
): Promise<Sample[][]> {
  const samples: Sample[][] = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, contender] of contenders.entries()) {
      samples[index]?.push(await contender());
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
  }
  return samples;
}

/** Times a whole process, from before it starts until after it has ended. It must succeed. */
export async function wholeProcess(words: readonly string[]): Promise<Sample & { stdout: string }> {
  const { stdout, stderr } = await $({
    quiet: true,
  })`/usr/bin/time --format '%e %M %U %S' ${words}`;
  const [seconds = NaN, kilobytes = NaN, user = NaN, system = NaN] = stderr
    .trim()
    .split(/\s+/)
    .slice(-4)
    .map(Number);
  return { seconds, processorSeconds: user + system, peakMegabytes: kilobytes / 1024, stdout };
}

/** Runs a lab that must pass, given as data or as a path, and writes its whole run folder. */
export function ourRun(
  lab: object | string,
  engine: string,
  onResult?: (result: RunResult) => void,
): Contender {
  return async () => {
    const folder = mkdtempSync(join(tmpdir(), 'testbed-bench-'));
    try {
      const path = typeof lab === 'string' ? lab : join(folder, 'lab.yaml');
      if (path !== lab) writeFileSync(path, JSON.stringify(lab));
      const flags = ['--engine', engine, '--out', join(folder, 'run')];
      const sample = await wholeProcess([process.execPath, CLI, 'run', path, ...flags]);
      onResult?.(JSON.parse(readFileSync(join(folder, 'run/result.json'), 'utf8')));
      return sample;
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
}

/** For virtual time, which never waits: the time that other programs took does not count. */
export function inProcessorTime(contender: Contender): Contender {
  return async () => {
    const sample = await contender();
    return { ...sample, seconds: sample.processorSeconds };
  };
}

/** Lends a file with the lab that a command such as `generate` writes. */
export async function withWrittenLab(
  words: readonly string[],
  use: (path: string) => Promise<Sample>,
): Promise<Sample> {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-bench-'));
  try {
    const path = join(folder, 'lab.yaml');
    writeFileSync(path, (await $({ quiet: true })`${process.execPath} ${CLI} ${words}`).stdout);
    return await use(path);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

export function medianOf(samples: readonly Sample[], key: keyof Sample): number {
  return median(samples.map((sample) => sample[key]));
}

export function describeSamples(name: string, samples: readonly Sample[]): string {
  const seconds = samples.map((sample) => sample.seconds);
  const range = `${Math.min(...seconds).toFixed(2)} to ${Math.max(...seconds).toFixed(2)}`;
  const memory = `${medianOf(samples, 'peakMegabytes').toFixed(0)} MB`;
  return `  ${name.padEnd(22)} ${median(seconds).toFixed(2)} s (${range}), ${memory}`;
}

export interface Outcome {
  readonly measured: string;
  readonly target: string;
  readonly isMet: boolean;
}
