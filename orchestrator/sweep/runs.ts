import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { registryOfLab } from '../lab/load.js';
import { yamlOf } from './read-grid.js';
import type { Point, Setting, Study } from './study.js';

const ID_DIGITS = 20;

export interface StudyRun {
  /** A digest of all that decides the outcome, so a changed study or lab finds no stale record. */
  readonly id: string;
  readonly point: Point;
  readonly settings: readonly Setting[];
  readonly seed: number;
}

/** The `index`-th of `count` parts, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** In the order of the tables: the first axis changes slowest, and the seed fastest. */
export function runsOf(study: Study): StudyRun[] {
  const { source, engine, grid, seeds } = study;
  const lab = digestOf(
    source.kind === 'file' ? withPlugins(source.text, source.path) : yamlOf(source.request),
  );
  const cells = grid.reduce<Pick<StudyRun, 'point' | 'settings'>[]>(
    (earlier, { key, choices }) =>
      earlier.flatMap(({ point, settings }) =>
        choices.map((choice) => ({
          point: { ...point, [key]: choice.label },
          settings: [...settings, ...choice.settings],
        })),
      ),
    [{ point: {}, settings: study.settings }],
  );
  return cells.flatMap(({ point, settings }) => {
    const changes = settings.map(settingText);
    return seeds.map((seed) => {
      const id = digestOf(JSON.stringify([lab, engine, point, changes, seed]));
      return { id, point, settings, seed };
    });
  });
}

/** An edited plugin is a changed lab too. */
function withPlugins(text: string, path: string): string {
  const { files } = registryOfLab(text, path);
  return [text, ...files.map((file) => readFileSync(file, 'utf8'))].join('\0');
}

/** Runs are dealt in turn, so that each shard gets its part of the slow ones. */
export function runsInShard(runs: readonly StudyRun[], { index, count }: Shard): StudyRun[] {
  return runs.filter((_, position) => position % count === index - 1);
}

/** As `--set` would take it. */
export function settingText({ path, value }: Setting): string {
  return `${path}=${yamlOf(value)}`;
}

export function describeRun({ point, seed }: Pick<StudyRun, 'point' | 'seed'>): string {
  return [...Object.entries(point), ['seed', seed]].map((pair) => pair.join('=')).join(' ');
}

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, ID_DIGITS);
}
