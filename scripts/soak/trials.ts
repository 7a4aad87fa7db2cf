/** What a soak runs, and the verdict that each must get. */
import { join, relative } from 'node:path';
import { findLabs } from '../../orchestrator/lab/find-labs.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';

export interface Trial {
  readonly name: string;
  /** For `testbed run`. */
  readonly words: readonly string[];
  readonly verdict: 'pass' | 'fail';
}

const TOPOLOGIES = join(PACKAGE_ROOT, 'topologies');
const LEFT_OUT = /^(long|heavy|stock-kernel|frr)$/;

/** Changes that break `first-tree.yaml`, grossly or by a hair. */
const FAULTS: Readonly<Record<string, readonly string[]>> = {
  'no PIM at the last hop': ['nodes.r3.pim=false'],
  'a lossy link': ['links.r3-rx.loss=3%'],
  'a dear direct link': ['links.r1-r3.cost=10'],
  'no Register on the link': ['protocols.pim.rp=r1'],
  'a slow link': ['links.r3-rx.delay=12ms', 'expect.0.delivery.max-delay=10ms'],
  'a short outage': [
    'timeline.2={at: 2s, link-down: r3-rx}',
    'timeline.3={at: 2300ms, link-up: r3-rx}',
  ],
  'no PIM, and a program that rules out virtual time': [
    'timeline.2={at: 1s, exec: {node: rx, command: ["true"]}}',
    'nodes.r3.pim=false',
  ],
};

/** The given labs. With none, all of `topologies/` that any kernel runs, and some that must fail. */
export function roundOf(paths: readonly string[]): Trial[] {
  const sound = findLabs(paths.length > 0 ? paths : [TOPOLOGIES])
    .filter((path) => !loadLab(path).tags.some((tag) => LEFT_OUT.test(tag)))
    .map((path): Trial => ({ name: relative('.', path), words: [path], verdict: 'pass' }));
  if (paths.length > 0) return sound;
  const broken = Object.entries(FAULTS).map(([fault, settings]): Trial => {
    const flags = settings.flatMap((setting) => ['--set', setting]);
    const words = [join(TOPOLOGIES, 'first-tree.yaml'), ...flags];
    return { name: `first-tree with ${fault}`, words, verdict: 'fail' };
  });
  return [...broken, ...sound];
}
