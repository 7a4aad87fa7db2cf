import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import {
  alternate,
  describeSamples,
  medianOf,
  type Outcome,
  ourRun,
  wholeProcess,
} from './measure.js';

const NODES = 100;
const TARGET_RATIO = 5;

/** Mininet is installed for the system's own Python, whatever comes first on the path. */
const MININET = ['/usr/bin/python3', join(PACKAGE_ROOT, 'scripts/bench/mininet_chain.py')];

/** Our chain also gets routes, agents that find their neighbours, a capture and a verdict. */
export async function startAndStopChain(rounds: number): Promise<Outcome[]> {
  console.log(`Start and stop a ${NODES}-node chain, whole process`);
  const names = Array.from({ length: NODES }, (_, index) => `r${index}`);
  const lab = {
    duration: '1ms',
    nodes: Object.fromEntries(names.map((name) => [name, 'router'])),
    links: names.slice(1).map((name, index) => [names[index], name]),
    protocols: { pim: { rp: 'r0' } },
  };
  const inOwnNamespace = ['unshare', '--net', ...MININET, `${NODES}`];
  const [ours = [], theirs = []] = await alternate(
    [ourRun(lab, 'kernel'), () => wholeProcess(inOwnNamespace)],
    rounds,
  );
  console.log(describeSamples('testbed', ours));
  console.log(describeSamples('Mininet', theirs));
  const ratio = medianOf(theirs, 'seconds') / medianOf(ours, 'seconds');
  const measured = `${ratio.toFixed(1)} times as fast as Mininet`;
  return [{ measured, target: `${TARGET_RATIO} times`, isMet: ratio >= TARGET_RATIO }];
}
