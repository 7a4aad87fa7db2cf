import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import type { ReceiverResult, RunResult } from '../../orchestrator/report/result.js';
import { inspectRun, withRange } from './kernel-run.js';
import { median, type Outcome } from './measure.js';

const STOCK_KERNEL = [process.execPath, join(PACKAGE_ROOT, 'dist/scripts/stock-kernel.js')];
const ROUTERS = ['first', 'rp', 'last'];
const TRIALS = Array.from({ length: 7 }, (_, trial) => trial);
const TRIAL_MS = 3000;
/** A faster flow would take most of user-mode-linux's one processor. */
const INTERVAL_MS = 10;

/** Two latencies this close end with the same packet. */
const SAME_PACKET_MS = INTERVAL_MS / 2;

/** A latency is null when its end never came. */
const MEASURES = [
  {
    name: 'join to first packet',
    unit: 'ms',
    flow: 'running',
    of: ({ joins }: ReceiverResult) => joins[0]?.latencyMs ?? Infinity,
  },
  {
    name: 'leave to last packet',
    unit: 'ms',
    flow: 'running',
    of: ({ leaves }: ReceiverResult) => leaves[0]?.latencyMs ?? Infinity,
  },
  {
    name: "lost at a source's start",
    unit: 'packets',
    flow: 'new',
    of: ({ lost }: ReceiverResult) => lost,
  },
] as const;

/** The same lab, hosts and kernel. Only what runs on the routers differs. */
export async function againstFrr(): Promise<Outcome[]> {
  console.log(`Three PIM routers on the stock kernel, ${TRIALS.length} groups for each figure`);
  const ours = await inspectRun(labOf('agent'), (result) => result, STOCK_KERNEL);
  const theirs = await inspectRun(labOf('frr'), (result) => result, STOCK_KERNEL);
  return MEASURES.map((measure) => {
    const { name, unit } = measure;
    const [own, frr] = [valuesOf(ours, measure), valuesOf(theirs, measure)];
    const measured = `${name}, ${withRange(own, unit, 1)}`;
    const target = `no more than FRR's ${withRange(frr, unit, 1)}`;
    const isMet = median(own) <= median(frr) + (unit === 'ms' ? SAME_PACKET_MS : 0);
    return { measured, target, isMet };
  });
}

function valuesOf({ flows }: RunResult, { flow, of }: (typeof MEASURES)[number]): number[] {
  return TRIALS.map((trial) => {
    const receiver = flows[`${flow}${trial}`]?.receivers.rx;
    if (!receiver) throw new Error(`the result lacks the flow ${flow}${trial}`);
    return of(receiver);
  });
}

function labOf(run: 'agent' | 'frr'): object {
  const chain = ['src', ...ROUTERS, 'rx'];
  return {
    nodes: {
      src: 'host',
      rx: 'host',
      ...Object.fromEntries(ROUTERS.map((name) => [name, { kind: 'router', run }])),
    },
    links: chain.slice(1).map((name, index) => [chain[index], name]),
    protocols: { pim: { rp: 'rp' }, igmp: { 'last-member-query-interval': '100ms' } },
    timeline: TRIALS.flatMap(timelineOf),
  };
}

/** The host joins and leaves a flow that is under way. Then a source starts for a group that it waits on. */
function timelineOf(trial: number): object[] {
  const at = (ms: number): string => `${1000 + trial * TRIAL_MS + ms}ms`;
  const [running, awaited] = [`239.1.1.${trial + 1}`, `239.1.2.${trial + 1}`];
  const flow = { host: 'src', rate: `${1000 / INTERVAL_MS}pps`, size: 64 };
  // Each trial acts at another point between two packets.
  const phaseMs = (INTERVAL_MS * (trial + 0.5)) / TRIALS.length;
  return [
    { at: at(0), join: { host: 'rx', group: awaited } },
    { at: at(0), send: { ...flow, flow: `running${trial}`, to: running, for: '2200ms' } },
    { at: at(700 + phaseMs), join: { host: 'rx', group: running } },
    { at: at(1400 + phaseMs), leave: { host: 'rx', group: running } },
    { at: at(2300), send: { ...flow, flow: `new${trial}`, to: awaited, for: '600ms' } },
  ];
}
