import { join, relative } from 'node:path';
import { findLabs } from '../../orchestrator/lab/find-labs.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';

export const GROUP = '239.1.1.1';

/** Every lab of `topologies/` that needs no outside router and is not `heavy`. One tagged `long` takes too long to run in real time. */
export function allTopologies() {
  const root = join(PACKAGE_ROOT, 'topologies');
  return findLabs([root]).flatMap((path) => {
    const { tags } = loadLab(path);
    if (tags.some((tag) => /^(stock-kernel|frr|heavy)$/.test(tag))) return [];
    return {
      path,
      name: relative(root, path),
      isLong: tags.includes('long'),
      isBusy: tags.includes('busy'),
    };
  });
}

/** Those that take many seconds even in virtual time. */
export function heavyTopologies() {
  return findLabs([join(PACKAGE_ROOT, 'topologies')]).filter((path) =>
    loadLab(path).tags.includes('heavy'),
  );
}

/** `src - r1 - r2 - rx`, with a flow from 500ms on. `link` is the middle one's values. */
export function chainLab({ link = {}, send = {}, timeline = [], ...rest } = {}) {
  const flow = { flow: 'video', host: 'src', to: GROUP, rate: '100pps', for: '1s', ...send };
  return {
    nodes: { src: 'host', r1: 'router', r2: 'router', rx: 'host' },
    links: [['src', 'r1'], { nodes: ['r1', 'r2'], ...link }, ['r2', 'rx']],
    protocols: { pim: { rp: 'r1' } },
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP } },
      { at: '500ms', send: flow },
      ...timeline,
    ],
    ...rest,
  };
}

/** A workload's flows may end while others join or leave, so their last trees have not settled. */
export function settledTrees({ flows }) {
  return Object.entries(flows)
    .filter(([, { set }]) => set === undefined)
    .map(([name, { tree }]) => [name, tree]);
}
