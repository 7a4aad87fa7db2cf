import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../orchestrator/package-info.js';
import { alternate, describeSamples, medianOf, type Outcome, ourRun } from './measure.js';

const TARGET = { seconds: 20, megabytes: 500 } as const;

export async function largeModel(rounds: number): Promise<Outcome[]> {
  console.log("100 s of RFC 2490's large model in virtual time, whole process");
  let hops = 0;
  const run = ourRun(join(PACKAGE_ROOT, 'topologies/rfc2490/large.yaml'), 'sim', ({ flows }) => {
    // Every link costs 1, so a flow's cost counts its packets' hops.
    hops = Object.values(flows).reduce((sum, { linkCost = 0 }) => sum + linkCost, 0);
  });
  const [samples = []] = await alternate([run], rounds);
  console.log(describeSamples(`${hops.toLocaleString('en')} packet-hops`, samples));
  const [seconds, megabytes] = [medianOf(samples, 'seconds'), medianOf(samples, 'peakMegabytes')];
  return [
    {
      measured: `${seconds.toFixed(2)} s and ${megabytes.toFixed(0)} MB`,
      target: `under ${TARGET.seconds} s and ${TARGET.megabytes} MB`,
      isMet: seconds < TARGET.seconds && megabytes < TARGET.megabytes,
    },
  ];
}
