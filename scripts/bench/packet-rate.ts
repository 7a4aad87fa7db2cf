import { join } from 'node:path';
import type { RunResult } from '../../orchestrator/report/result.js';
import { RUN_FILES } from '../../orchestrator/run/run-folder.js';
import { readCapture } from '../../orchestrator/trace/capture-reader.js';
import { inspectRun, withRange } from './kernel-run.js';
import { median, type Outcome } from './measure.js';

const GROUP = '239.1.1.1';
const TARGET_RATIO = 0.7;
const CAPTURE_PPS = 100_000;
const FLOW = { startMs: 200, lengthMs: 2500 } as const;

/** Rates are taken over the rest of the flow, once the tree stands and the code is compiled. */
const WARM_UP_MS = 500;

interface Rates {
  /** A second, on the receiver's link and on all links. */
  readonly packets: number;
  readonly frames: number;
  /** Sent, and missing from the trace or from the receiver's socket. */
  readonly missed: number;
  readonly backEnd: string | undefined;
}

/** The source offers more than the machine can carry, so it sends as fast as the router forwards. */
export async function packetsThroughOneRouter(rounds: number): Promise<Outcome[]> {
  console.log('Packets a second through one router, 64 bytes each, with the capture on');
  const multicast: Rates[] = [];
  const unicast: Rates[] = [];
  for (let round = 0; round < rounds; round++) {
    multicast.push(await ratesOf(['src', 'r', 'rx'], GROUP, 1_000_000));
    unicast.push(await ratesOf(['src', 'r', 'rx'], 'rx', 1_000_000));
  }
  console.log(describeRates(`multicast, ${multicast[0]?.backEnd}`, multicast));
  console.log(describeRates('unicast', unicast));
  const ratio = medianRate(multicast) / medianRate(unicast);
  const measured = `multicast has ${ratio.toFixed(2)} of unicast's rate`;
  return [{ measured, target: `${TARGET_RATIO} or more`, isMet: ratio >= TARGET_RATIO }];
}

export async function captureKeepsUp(rounds: number): Promise<Outcome[]> {
  console.log(`Capture a flow of ${CAPTURE_PPS} packets a second between two hosts`);
  const runs: Rates[] = [];
  for (let round = 0; round < rounds; round++) {
    runs.push(await ratesOf(['src', 'rx'], GROUP, CAPTURE_PPS));
  }
  console.log(describeRates('multicast', runs));
  const missed = runs.reduce((sum, run) => sum + run.missed, 0);
  const rate = Math.round(medianRate(runs));
  // A stall at the edge of the window moves a few packets out of it.
  const isMet = missed === 0 && rate >= 0.99 * CAPTURE_PPS;
  const target = `${CAPTURE_PPS} and none missed`;
  return [{ measured: `${rate} packets a second, ${missed} missed`, target, isMet }];
}

function ratesOf(chain: readonly string[], to: string, pps: number): Promise<Rates> {
  const send = {
    flow: 'f',
    host: 'src',
    to,
    size: 64,
    rate: `${pps}pps`,
    for: `${FLOW.lengthMs}ms`,
  };
  const lab = {
    duration: `${FLOW.startMs + FLOW.lengthMs}ms`,
    nodes: Object.fromEntries(chain.map((name) => [name, name === 'r' ? 'router' : 'host'])),
    links: chain.slice(1).map((name, index) => [chain[index], name]),
    protocols: chain.includes('r') ? { pim: { rp: 'r' } } : {},
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP } },
      { at: `${FLOW.startMs}ms`, send },
    ],
  };
  return inspectRun(lab, countFrames);
}

async function countFrames(result: RunResult, folder: string): Promise<Rates> {
  const startMs = result.timeZero * 1000 + FLOW.startMs;
  let [packets, frames] = [0, 0];
  for await (const { timeMs, interfaceName } of readCapture(join(folder, RUN_FILES.trace))) {
    if (timeMs < startMs + WARM_UP_MS || timeMs >= startMs + FLOW.lengthMs) continue;
    frames++;
    if (interfaceName?.endsWith('-rx')) packets++;
  }
  const seconds = (FLOW.lengthMs - WARM_UP_MS) / 1000;
  return {
    packets: packets / seconds,
    frames: frames / seconds,
    missed: result.drops.capture + (result.flows.f?.receivers.rx?.lost ?? NaN),
    backEnd: result.backends.forwarding,
  };
}

function medianRate(runs: readonly Rates[]): number {
  return median(runs.map(({ packets }) => packets));
}

function describeRates(name: string, runs: readonly Rates[]): string {
  const figures = (['packets', 'frames', 'missed'] as const).map((key) => {
    const values = runs.map((run) => run[key]);
    return withRange(values, key);
  });
  return `  ${name.padEnd(22)} ${figures.join(', ')}`;
}
