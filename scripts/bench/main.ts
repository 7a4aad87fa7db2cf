/** `npm run bench [NAME...]`. It exits with 1 when a target is missed. */
import { existsSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { which } from 'zx';
import { againstFrr } from './against-frr.js';
import { tenTimesTheDuration, tenTimesTheGroups } from './growth.js';
import { hopsAgainstNs3 } from './hops.js';
import { largeModel } from './large-model.js';
import type { Outcome } from './measure.js';
import { tenTimesTheNodes } from './nodes.js';
import { captureKeepsUp, packetsThroughOneRouter } from './packet-rate.js';
import { startUp } from './start-up.js';
import { sweepOnTwoCores } from './sweep.js';

const ROUNDS = 3;
const BENCHMARKS = new Map<string, (rounds: number) => Promise<Outcome[]>>([
  ['chain', startUp],
  ['nodes', tenTimesTheNodes],
  ['router', packetsThroughOneRouter],
  ['capture', captureKeepsUp],
  ['frr', againstFrr],
  ['hops', hopsAgainstNs3],
  ['groups', tenTimesTheGroups],
  ['duration', tenTimesTheDuration],
  ['large-model', largeModel],
  ['sweep', sweepOnTwoCores],
]);

const asked = process.argv.slice(2);
const names = asked.length > 0 ? asked : [...BENCHMARKS.keys()];
const obstacle = await findObstacle();
if (obstacle) {
  console.error(obstacle);
  process.exit(2);
}

const processors = cpus();
console.log(
  `${processors.length} x ${processors[0]?.model}, Linux ${release()}, Node ${process.version}`,
);
console.log(
  `Medians of ${ROUNDS} runs, with the range and the peak memory of the largest process.`,
);
for (const name of names) {
  console.log();
  for (const { measured, target, isMet } of (await BENCHMARKS.get(name)?.(ROUNDS)) ?? []) {
    console.log(`  ${isMet ? 'met' : 'MISSED'}: ${measured}; the target is ${target}`);
    if (!isMet) process.exitCode = 1;
  }
}

async function findObstacle(): Promise<string | undefined> {
  const unknown = names.find((name) => !BENCHMARKS.has(name));
  if (unknown)
    return `There is no benchmark ${unknown}, only ${[...BENCHMARKS.keys()].join(', ')}.`;
  if (!existsSync('/usr/bin/time')) return 'The benchmarks need GNU time: apt-get install time.';
  const hasNs3 = existsSync('/usr/include/ns3') && (await which('g++', { nothrow: true }));
  if (names.includes('hops') && !hasNs3)
    return 'ns-3 is missing: apt-get install libns3-dev libgsl-dev g++.';
  if (!names.includes('chain')) return undefined;
  if (!(await which('mn', { nothrow: true })))
    return 'Mininet is missing: apt-get install mininet.';
  return process.getuid?.() === 0 ? undefined : 'Mininet needs root: use sudo.';
}
