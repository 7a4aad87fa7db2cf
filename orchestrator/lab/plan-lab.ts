/** From a lab's values to its plan. Each section is read to its end, whatever went wrong before. */

import { z } from 'zod';
import { formatTime, MAX_TIME_MS, time } from '../../agents/core/units.js';
import type { EngineName } from '../engines/engine.js';
import type { Registry } from '../plugins/registry.js';
import { assignAddresses, assignTunnelAddresses } from './addresses.js';
import { readCloud } from './cloud.js';
import { reportDvmrpLimits } from './dvmrp-limits.js';
import { readExpectations } from './expectations.js';
import { Fields } from './fields.js';
import { sumOfTimes } from './flows.js';
import { readLinks } from './links.js';
import { newName } from './names.js';
import { known, planNetwork, writtenLink, writtenNode } from './network.js';
import { isolation } from './node-software.js';
import { readNodes } from './nodes.js';
import type { Plan } from './plan.js';
import type { Problems } from './problems.js';
import { nodesWithPrograms, planPrograms, refuseInVirtualTime } from './programs.js';
import { listsProtocol, readProtocols } from './protocols.js';
import { withRegistrations } from './registrations.js';
import { checkAreas, checkOutsideRouters } from './routing-protocols.js';
import { reportServiceMistakes, SERVICE_KEYS } from './service.js';
import { type RunEnd, readTimeline } from './timeline.js';
import { TRACE_KEYS } from './trace-keys.js';
import { addTunnels } from './tunnels.js';
import type { Mapping } from './values.js';
import { Workloads } from './workload.js';
import { writeYaml } from './write-yaml.js';

const LAB_KEYS = {
  name: newName.optional().describe("Default: the file's name."),
  description: z.string().nullish().describe('What the lab shows.'),
  requirement: z
    .string()
    .trim()
    .refine((text) => /^\P{Cc}+$/u.test(text), 'a requirement is one line of text')
    .optional()
    .describe('The rule that the lab tests, such as "RFC 7761 4.3.1: ...".'),
  tags: z.array(newName).nullish().describe('Words of your own, for sorting labs.'),
  seed: z.int().min(0).prefault(1).describe('Seeds every random choice.'),
  duration: time
    .refine((ms) => ms > 0, 'a run lasts longer than 0s')
    .optional()
    .describe("How long it runs from time zero. Default: one second past the timeline's end."),
  timers: z
    .enum(['rfc', 'fast'])
    .prefault('rfc')
    .describe("Each specification's default timers, or a short set."),
  isolation: isolation
    .prefault('shared')
    .describe("Whether the agents share the testbed's process, or each node has its own."),
  ...SERVICE_KEYS,
  ...TRACE_KEYS,
};

export const LAB_FORM = {
  what: 'a lab',
  shape: LAB_KEYS,
  sections: ['nodes', 'links', 'protocols', 'workload', 'timeline', 'expect', 'plugins'],
};

/** Top-level keys that are left alone, as a home for anchors. */
export const EXTENSION_KEY = /^x-/;

/** What a plan takes from outside the lab's text. */
export interface Circumstances {
  readonly defaultName: string;
  readonly directory: string;
  readonly registry: Registry;
  /** Absent when the lab is only checked. */
  readonly engine: EngineName | undefined;
  /** Any host may come to run a program. */
  readonly isLive?: boolean | undefined;
}

export function planLab(root: Mapping, circumstances: Circumstances, problems: Problems): Plan {
  const { defaultName, directory, registry, engine } = circumstances;
  const entries = new Map([...root.entries].filter(([key]) => !EXTENSION_KEY.test(key)));
  const lab = new Fields(LAB_FORM, { ...root, entries }, problems);
  const timers = lab.get('timers') ?? 'rfc';
  const nodes = readNodes(lab.require('nodes'), registry, problems);
  const links = readLinks(lab.require('links') && lab.items('links'), nodes, problems);
  readCloud(lab.value('protocols'), nodes, links, problems);
  assignAddresses(nodes.all, links.withAddresses(), problems);
  const givenEnd = explicitEnd(lab, problems);
  const setting = { runEnd: givenEnd, seed: lab.get('seed') ?? 0 };
  const workloads = new Workloads(lab.value('workload'), {
    ...setting,
    nodes,
    hasDuration: lab.has('duration'),
    listsRsvp: listsProtocol(lab.value('protocols'), 'rsvp'),
    problems,
  });
  const timeline = readTimeline(
    lab.items('timeline'),
    { ...setting, workloads, isOnKernel: engine === 'kernel' },
    nodes,
    links,
    problems,
  );
  workloads.reportCrashes(timeline.entries);
  const runEnd = lab.has('duration') ? givenEnd : defaultEnd(timeline.endMs, lab);
  reportServiceMistakes(lab, nodes.all, engine === 'kernel');
  if (engine === 'sim') refuseInVirtualTime(nodes.all, timeline.execs.all);
  const withPrograms = nodesWithPrograms(nodes.all, timeline.execs.all);
  if (circumstances.isLive) {
    for (const node of nodes.all) if (node.kind === 'host') withPrograms.add(node);
  }
  const protocols = readProtocols(lab.value('protocols'), {
    registry,
    timers,
    nodes,
    withPrograms,
    problems,
  });
  timeline.reportMissingProtocols(protocols);
  addTunnels(nodes, links, protocols, problems);
  checkOutsideRouters(protocols);
  checkAreas(links, protocols, problems);
  assignTunnelAddresses(nodes.all, links.withAddresses(), problems);
  const context = { nodes, links, timeline, runEnd, protocols, registry, engine, problems };
  const { checks, written: expect } = readExpectations(lab.items('expect') ?? [], context);
  if (!problems.isEmpty) throw problems.toError();

  const allLinks = [...links.all, ...links.overlays];
  const network = planNetwork(nodes.all, allLinks, protocols, known(lab.get('isolation')), lab);
  const programs = planPrograms(network, nodes.all, timeline.execs.all, problems);
  const flows = timeline.flows.all.map(({ planned }) => known(planned));
  reportDvmrpLimits({ ...programs, links: network.links, flows }, allLinks, problems);
  if (!problems.isEmpty) throw problems.toError();

  const heading = {
    name: lab.get('name') ?? defaultName,
    description: lab.get('description') ?? undefined,
    requirement: lab.get('requirement'),
    seed: known(lab.get('seed')),
    tags: lab.get('tags') ?? [],
  };
  const durationMs = known(runEnd).ms;
  const trace = { keeps: known(lab.get('trace')), snapBytes: known(lab.get('snap-length')) };
  return withRegistrations({
    ...heading,
    durationMs,
    trace,
    directory,
    plugins: registry.files,
    links: network.links,
    ...programs,
    flows,
    timeline: timeline.entries,
    checks,
    resolvedYaml: writeYaml({
      ...heading,
      tags: heading.tags.length > 0 ? heading.tags : undefined,
      duration: formatTime(durationMs),
      plugins: registry.files.length > 0 ? registry.files : undefined,
      timers,
      isolation: lab.get('isolation'),
      'service-rate': lab.written.get('service-rate'),
      'service-queue': lab.written.get('service-queue'),
      trace: trace.keeps,
      'snap-length': trace.snapBytes,
      nodes: new Map(nodes.all.map((node) => [node.name, writtenNode(node)])),
      links: links.all.map(writtenLink),
      protocols: protocols.written,
      timeline: timeline.written,
      expect,
    }),
  });
}

function explicitEnd(lab: Fields<typeof LAB_KEYS>, problems: Problems): RunEnd | undefined {
  const ms = lab.get('duration');
  if (ms === undefined) return undefined;
  const where = problems.mention(lab.placeOf('duration'));
  return { ms, description: `the run's end at ${formatTime(ms)} (the duration ${where})` };
}

function defaultEnd(timelineEndMs: number | undefined, lab: Fields): RunEnd | undefined {
  if (timelineEndMs === undefined) return undefined;
  const exactMs = sumOfTimes(timelineEndMs, 1000);
  // Read back from its spelling, so that the resolved lab gives the very same number.
  const ms = time.safeParse(formatTime(exactMs)).data;
  if (ms === undefined) {
    lab.reportKey('timeline', `a run lasts at most ${MAX_TIME_MS / 3_600_000}h`);
    return undefined;
  }
  return { ms, description: `the run's end at ${formatTime(ms)}; set a longer "duration"` };
}
