/** What a soak runs, and the verdict that each must get. */
import { join, relative } from 'node:path';
import { findLabs } from '../../orchestrator/lab/find-labs.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';

export interface Trial {
  readonly name: string;
  /** For `testbed run`. */
  readonly words: readonly string[];
  /** A run that the machine has spoilt may fail or be inconclusive. */
  readonly verdict: 'pass' | 'fail' | 'not pass';
  /** Stops all its processes for this long, soon after its first data packet. */
  readonly stallMs?: number;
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

/** Each breaks a check of `first-tree.yaml` from 3s on, for less time than a stall lasts. */
const BRIEF_FAULTS: Readonly<Record<string, readonly string[]>> = {
  'an outage': ['{at: 3s, link-down: r3-rx}', '{at: 3500ms, link-up: r3-rx}'],
  'an outage of 30ms': ['{at: 3s, link-down: r3-rx}', '{at: 3030ms, link-up: r3-rx}'],
  'a spell of loss': [
    '{at: 3s, set-link: {link: r3-rx, loss: 100%}}',
    '{at: 3200ms, set-link: {link: r3-rx, loss: 0%}}',
  ],
  'a crash': ['{at: 3s, crash: r3}', '{at: 3200ms, restart: r3}'],
  'an outage, and a program': [
    '{at: 3s, link-down: r3-rx}',
    '{at: 3500ms, link-up: r3-rx}',
    '{at: 0s, exec: {node: rx, command: ["true"]}}',
  ],
};

/** The flow starts at 1s, so this ends after those faults. */
const STALL_MS = 2600;

/** Each offers more than a link carries, and far more than a source can send. */
const FLOODS: Readonly<Record<string, readonly string[]>> = {
  'until the end': ['duration=1600ms', 'timeline.1.send.for=500ms'],
  'with time to catch up': ['timeline.1.send.for=50ms'],
  'beside the judged flow': [
    'timeline.1.send.rate=100pps',
    'timeline.2={at: 2s, send: {flow: load, host: src, to: rx, rate: 4Gbit, for: 50ms}}',
  ],
};
const FLOOD = [
  'trace=none',
  'links.r3-rx.rate=1Gbit',
  'timeline.1.send.to=rx',
  'timeline.1.send.rate=4Gbit',
  'expect=[{delivery: {flow: video, host: rx}}]',
];

/** The given labs. With none, all of `topologies/` that any kernel runs, and some that must not pass. */
export function roundOf(paths: readonly string[]): Trial[] {
  const sound = findLabs(paths.length > 0 ? paths : [TOPOLOGIES])
    .filter((path) => !loadLab(path).tags.some((tag) => LEFT_OUT.test(tag)))
    .map((path): Trial => ({ name: relative('.', path), words: [path], verdict: 'pass' }));
  if (paths.length > 0) return sound;
  const broken = Object.entries(FAULTS).map(([fault, settings]) =>
    variant(`with ${fault}`, settings, 'fail'),
  );
  const stalled = Object.entries(BRIEF_FAULTS).map(([fault, entries]): Trial => {
    const settings = entries.map((entry, index) => `timeline.${index + 2}=${entry}`);
    return { ...variant(`stopped over ${fault}`, settings, 'not pass'), stallMs: STALL_MS };
  });
  const flooded = Object.entries(FLOODS).map(([flood, settings]) =>
    variant(`flooded ${flood}`, [...FLOOD, ...settings], 'not pass'),
  );
  return [...broken, ...stalled, ...flooded, ...sound];
}

function variant(name: string, settings: readonly string[], verdict: Trial['verdict']): Trial {
  const flags = settings.flatMap((setting) => ['--set', setting]);
  return {
    name: `first-tree ${name}`,
    words: [join(TOPOLOGIES, 'first-tree.yaml'), ...flags],
    verdict,
  };
}
