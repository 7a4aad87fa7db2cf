import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { $ } from 'zx';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import {
  alternate,
  type Contender,
  describeSamples,
  inProcessorTime,
  medianOf,
  NO_PAUSE_MS,
  type Outcome,
  ourRun,
  type Sample,
  wholeProcess,
} from './measure.js';

const CHAIN = {
  routers: 10,
  linkRate: '100Mbps',
  linkDelay: '1ms',
  packetsPerSecond: 10_000,
  packetBytes: 200,
} as const;
const LINKS = CHAIN.routers + 1;
const PACKETS = 300_000;
const TARGET_RATIO = 10;

const NS3_SOURCE = join(PACKAGE_ROOT, 'scripts/bench/ns3_chain.cc');
const NS3_MODULES = ['applications', 'internet', 'point-to-point', 'network', 'core'];

/** Each side's rate leaves out its own start-up, which is the time of a run with one packet. */
export async function hopsAgainstNs3(rounds: number): Promise<Outcome[]> {
  const hops = (PACKETS * LINKS).toLocaleString('en');
  console.log(`${hops} packet-hops along ${CHAIN.routers} routers in virtual time, processor time`);
  const [ours = [], traced = [], theirs = [], ourStart = [], theirStart = []] = await withNs3(
    (program) =>
      alternate(
        [
          ourChain(PACKETS, 'none'),
          ourChain(PACKETS, 'all'),
          ns3Chain(program, PACKETS),
          ourChain(1, 'none'),
          ns3Chain(program, 1),
        ].map(inProcessorTime),
        rounds,
        NO_PAUSE_MS,
      ),
  );
  console.log(describeSamples('testbed, one packet', ourStart));
  console.log(describeSamples('ns-3, one packet', theirStart));
  const ourRate = reportRate('testbed', ours, ourStart);
  const tracedRate = reportRate('testbed with a trace', traced, ourStart);
  const theirRate = reportRate('ns-3', theirs, theirStart);
  const [ratio, tracedRatio] = [ourRate / theirRate, tracedRate / theirRate];
  const measured = `${ratio.toFixed(1)} times ns-3's rate, and ${tracedRatio.toFixed(1)} with a trace`;
  return [{ measured, target: `${TARGET_RATIO} times with none`, isMet: ratio >= TARGET_RATIO }];
}

function reportRate(name: string, whole: readonly Sample[], start: readonly Sample[]): number {
  const rate = (PACKETS * LINKS) / (medianOf(whole, 'seconds') - medianOf(start, 'seconds'));
  console.log(
    `${describeSamples(name, whole)}, ${Math.round(rate).toLocaleString('en')} hops a second`,
  );
  return rate;
}

function ourChain(packets: number, trace: string): Contender {
  const routers = Array.from({ length: CHAIN.routers }, (_, index) => `r${index}`);
  const names = ['src', ...routers, 'rx'];
  const group = '232.1.1.1';
  const send = {
    flow: 'video',
    host: 'src',
    to: group,
    size: CHAIN.packetBytes,
    rate: `${CHAIN.packetsPerSecond}pps`,
    for: `${packets / CHAIN.packetsPerSecond}s`,
  };
  const lab = {
    trace,
    nodes: Object.fromEntries(
      names.map((name) => [name, routers.includes(name) ? 'router' : 'host']),
    ),
    links: names.slice(1).map((name, index) => {
      return { nodes: [names[index], name], rate: CHAIN.linkRate, delay: CHAIN.linkDelay };
    }),
    protocols: { pim: {} },
    timeline: [
      { at: '0s', join: { host: 'rx', group, source: 'src' } },
      { at: '1s', send },
    ],
    expect: [{ delivery: { flow: 'video', host: 'rx' } }],
  };
  return ourRun(lab, 'sim', ({ flows: { video } }) => {
    expectCount("the testbed's deliveries", video?.receivers.rx?.received, packets);
    // Every link costs 1, so a flow's cost counts its packets' hops.
    expectCount("the testbed's hops", video?.linkCost, packets * LINKS);
  });
}

function ns3Chain(program: string, packets: number): Contender {
  const flags = Object.entries({ ...CHAIN, packets }).map(([key, value]) => `--${key}=${value}`);
  return async () => {
    const sample = await wholeProcess([program, ...flags]);
    expectCount("ns-3's deliveries", Number(sample.stdout), packets);
    return sample;
  };
}

async function withNs3<Result>(use: (program: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-bench-'));
  try {
    const program = join(folder, 'ns3-chain');
    const libraries = NS3_MODULES.map((name) => `-lns3-${name}`);
    await $({ quiet: true })`g++ -O3 -std=c++17 ${NS3_SOURCE} -o ${program} ${libraries}`;
    return await use(program);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function expectCount(what: string, found: number | undefined, expected: number): void {
  if (found !== expected) throw new Error(`${what}: expected ${expected}, found ${found}`);
}
