/** One interaction: a lab of the real protocol in virtual time, and the trees that its trace shows. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { writtenLink } from '../../orchestrator/generate/generate.js';
import type { Network } from '../../orchestrator/generate/network.js';
import { hostsOn } from '../../orchestrator/generate/traffic.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { itemAt } from '../../orchestrator/lab/plan.js';
import { writeYaml } from '../../orchestrator/lab/write-yaml.js';
import { measuresOf } from '../../orchestrator/report/measures.js';
import type { RunResult } from '../../orchestrator/report/result.js';
import type { SenderTree } from '../../orchestrator/report/tree-measures.js';
import { RUN_FILES } from '../../orchestrator/run/run-folder.js';
import { runLab } from '../../orchestrator/run/run-lab.js';
import type { Participants } from './optimal-centres.js';

const GROUP = '239.1.1.1';
const SETS = { shared: 'shared', source: 'per-sender' } as const;

/** The report's participants are routers, so the links of a path's two hosts are left out. */
const HOST_LINKS = 2;

const BECAME_CENTRE = z.object({ node: z.string() });

export type Kind = keyof typeof SETS;

export interface Interaction {
  readonly trees: readonly SenderTree[];
  readonly pathLength: number;
  readonly centres: readonly number[];
}

/** Throws unless every receiver got each sender's packets once, as only whole trees compare. */
export async function runInteraction(
  kind: Kind,
  network: Network,
  participants: Participants,
  seed: number,
): Promise<Interaction> {
  const plan = parseLab(labOf(kind, network, participants), `${kind}.yaml`, { seed });
  const folder = mkdtempSync(join(tmpdir(), 'testbed-centre-study-'));
  const result = await runLab(plan, { engine: 'sim', folder, report: false });
  const { meanPathLength } = measuresOf(result);
  if (result.verdict !== 'pass' || meanPathLength === null) {
    throw new Error(`A run did not pass. Its folder is ${folder}`);
  }
  const centres = centresIn(folder).map((name) => network.names.indexOf(name));
  rmSync(folder, { recursive: true });
  return { trees: treesAmongRouters(result), pathLength: meanPathLength - HOST_LINKS, centres };
}

function labOf(kind: Kind, { names, links }: Network, participants: Participants): string {
  const named = (routers: readonly number[]): string[] => routers.map((at) => itemAt(names, at));
  const senders = hostsOn(named(participants.senders), 'src', new Set(names));
  const receivers = hostsOn(named(participants.receivers), 'rx', new Set(names));
  const hosts = [...senders, ...receivers];
  const flow = { to: GROUP, rate: '10pps', for: '200ms', set: 'all' };
  return writeYaml({
    duration: '800ms',
    nodes: new Map([
      ...names.map((name) => [name, 'router'] as const),
      ...hosts.map(({ name }) => [name, 'host'] as const),
    ]),
    links: [
      ...links.map((link) => writtenLink(link, names)),
      ...hosts.map(({ name, router }) => ({ nodes: [name, router], name: `access-${name}` })),
    ],
    protocols: { 'centre-tree': { sets: SETS[kind] } },
    timeline: [
      ...receivers.map(({ name }) => ({ at: '0s', join: { host: name, group: GROUP } })),
      ...senders.map(({ name }) => ({ at: '500ms', send: { flow: name, host: name, ...flow } })),
    ],
    expect: [{ statistics: { flows: 'all', 'max-loss': '0%', 'max-duplicates': 0 } }],
  });
}

function treesAmongRouters({ flows }: RunResult): SenderTree[] {
  return Object.values(flows).map(({ host, to, tree }) => {
    return { host, to, tree: tree.filter(({ link }) => !link.startsWith('access-')) };
  });
}

function centresIn(folder: string): string[] {
  return readFileSync(join(folder, RUN_FILES.events), 'utf8')
    .split('\n')
    .filter((line) => line.includes('"type":"became-centre"'))
    .map((line) => BECAME_CENTRE.parse(JSON.parse(line)).node);
}
