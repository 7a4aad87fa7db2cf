import { mkdtempSync, rmSync } from 'node:fs';
import { release, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { EngineName } from '../engines/engine.js';
import { MachineError } from '../errors.js';
import { parseLab } from '../lab/load.js';
import { VERSION } from '../package-info.js';
import type { RunResult } from '../report/result.js';
import { isPrivileged, launch } from '../run/launch.js';
import { EXIT } from './exit-status.js';
import { abortOnInterrupt, type Interruption } from './interrupt.js';

interface Probe {
  readonly feature: string;
  readonly engine: EngineName;
  /** `--set` arguments that make the probe lab use the feature. */
  readonly set: readonly string[];
  /** When it fails, the probes after it could only fail the same way. */
  readonly isEssential?: boolean;
  /** Sound machines often lack it, so that does not change the exit status. */
  readonly isRare?: boolean;
  detail?(result: RunResult): Promise<string>;
}

/** The doctor guesses nothing from the kernel's configuration: it runs this lab. */
const PROBE_LAB = `
duration: 500ms
nodes: { source: host, router: router, receiver: host }
links: [[source, router], { name: last, nodes: [router, receiver] }]
protocols: { pim: { rp: router } }
timeline:
  - { at: 0s, join: { host: receiver, group: 239.1.1.1 } }
  - { at: 100ms, send: { flow: probe, host: source, to: 239.1.1.1, rate: 100pps, for: 200ms } }
expect:
  - delivery: { flow: probe, host: receiver, min-received: 1 }
`;

const PROBES: readonly Probe[] = [
  { feature: 'virtual time (--engine sim)', engine: 'sim', set: [] },
  {
    feature: 'kernel engine',
    engine: 'kernel',
    set: [],
    isEssential: true,
    detail: async ({ backends }) =>
      `${(await isPrivileged()) ? 'as root' : 'in a user namespace'}, forwarding by ${backends.forwarding}`,
  },
  {
    feature: 'LANs',
    engine: 'kernel',
    set: ['nodes.other=host', 'links.last.nodes=[router, receiver, other]'],
  },
  { feature: 'link rate and queue', engine: 'kernel', set: ['links.last.rate=10Mbit'] },
  {
    feature: 'link delay, jitter and loss',
    engine: 'kernel',
    set: ['links.last.delay=1ms'],
    detail: async ({ backends }) => `by ${backends.delay}`,
  },
  {
    feature: 'reservations',
    engine: 'kernel',
    set: [
      'protocols.rsvp={}',
      'timeline.1.send.rsvp={}',
      'timeline.2={ at: 0s, reserve: { host: receiver, flows: probe, style: FF, rate: 1Mbit } }',
    ],
    detail: async ({ backends }) => `policed by ${backends.policing}`,
  },
  {
    feature: 'ATM clouds',
    isRare: true,
    engine: 'kernel',
    set: ['nodes.cloud=atm-switch', 'links=[[source, router], [router, cloud], [receiver, cloud]]'],
  },
  {
    feature: 'DSCP marks',
    isRare: true,
    engine: 'kernel',
    set: ['protocols.multigrip={}', 'timeline.0.join.qos=true'],
  },
];

/** Gives the exit status. */
export async function doctorCommand(): Promise<number> {
  const { platform, arch, version } = process;
  console.log(`testbed ${VERSION}, Node ${version}, ${platform} ${release()} on ${arch}`);
  const interruption = abortOnInterrupt();
  let status: number = EXIT.pass;
  for (const probe of PROBES) {
    try {
      const detail = await tryProbe(probe, interruption);
      if (interruption.signal.aborted) return EXIT.interrupted;
      console.log(`ok       ${probe.feature}${detail ? `: ${detail}` : ''}`);
    } catch (error) {
      if (!(error instanceof MachineError)) throw error;
      console.log(`missing  ${probe.feature}\n${error.message.replace(/^/gm, '         ')}`);
      if (!probe.isRare) status = EXIT.machine;
      if (probe.isEssential) break;
    }
  }
  return status;
}

async function tryProbe(
  { engine, set, detail }: Probe,
  interruption: Interruption,
): Promise<string | undefined> {
  const folder = mkdtempSync(join(tmpdir(), 'testbed-doctor-'));
  try {
    const result = await launch(parseLab(PROBE_LAB, 'probe.yaml', { set }), {
      engine,
      folder,
      report: false,
      ...interruption,
    });
    if (interruption.signal.aborted) return undefined;
    // A busy machine can leave the check open, but a packet that got through is proof enough.
    const hasArrived = (result.flows.probe?.receivers.receiver?.received ?? 0) > 0;
    const failed = result.checks.find(
      (check) => !check.passed && !(check.inconclusive && hasArrived),
    );
    if (failed) throw new MachineError(`A small lab ran, but failed: ${failed.observed}`);
    return await detail?.(result);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
