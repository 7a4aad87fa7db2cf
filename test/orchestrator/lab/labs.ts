import { expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { LabError } from '../../../orchestrator/lab/problems.js';

export const NETWORK = `nodes:
  src: host
  rx: host
  r1: router
  rp: router
links:
  - [src, r1]
  - [r1, rp]
  - [rp, rx]
`;

export const JOIN = '{ at: 0s, join: { host: rx, group: 239.1.1.1 } }';
export const SEND =
  '{ at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 100pps, for: 4s } }';

export const LAB = `${NETWORK}protocols:
  pim: { rp: rp }
timeline:
  - ${JOIN}
  - ${SEND}
`;

export const plan = (text: string, ...set: string[]) => parseLab(text, 'lab.yaml', { set });

export function errorOf(text: string, ...set: string[]) {
  try {
    plan(text, ...set);
  } catch (error) {
    if (error instanceof LabError) return error;
    throw error;
  }
  throw new Error('the lab was accepted');
}

/** A lab with `»` before each mistake: where they were marked, and where and how they were found. */
export function mistakesIn(marked: string) {
  const marks = marked
    .split('\n')
    .flatMap((line, index) =>
      [...line.matchAll(/»/g)].map((match, before) => `${index + 1}:${match.index - before + 1}`),
    );
  const { problems } = errorOf(marked.replaceAll('»', ''));
  return {
    marks,
    places: problems.map(({ line, column }) => `${line}:${column}`),
    messages: problems.map(({ message }) => message).join('\n'),
  };
}

export function chain(length: number) {
  const names = Array.from({ length }, (_, index) => `r${index}`);
  const links = names.slice(1).map((name, index) => [names[index], name]);
  return JSON.stringify({
    nodes: Object.fromEntries(names.map((name) => [name, 'router'])),
    links,
  });
}

/** Each row is a lab with its mistakes marked, and words of the message. Nothing else is reported. */
export function itReports(rows) {
  it.each(rows.map(([lab, words]) => [words, lab]))('reports %s', (words, lab) => {
    const { marks, places, messages } = mistakesIn(lab);
    expect(messages).toContain(words);
    expect(places, messages).toEqual(marks);
  });
}
