/**
 * Makes an ordinary lab of a schedule, whose checks are the invariants:
 *
 *     faults | quiet | the flows are watched | all is undone, and quiet again | the tables are read
 */
import { formatTime } from '../../agents/core/units.js';
import { itemAt, type PlannedCheck } from '../lab/plan.js';
import { type Writable, writeYaml } from '../lab/write-yaml.js';
import { Aftermath } from './aftermath.js';
import { type Entry, endOf } from './entries.js';
import { Owed } from './owed.js';
import { longestWayMs, type Subject } from './subject.js';

/** Of the quiet time. */
const WATCH_SHARE = 1 / 3;

/** As a lab runs on by default, for packets that wait in a queue. */
const LINGER_MS = 1000;

/** The key of a check, or the name of one that every run makes unasked. */
export type Invariant = PlannedCheck['type'] | (string & {});

/** Those that are settled before anything is undone. */
const WATCHED: readonly Invariant[] = ['delivery', 'no-loop', 'tree', 'reserved'];

export interface Trial {
  readonly seed: number;
  readonly schedule: readonly Entry[];
  /** Leaves out the checks and the phases that this one does not need. */
  readonly only?: Invariant;
}

type Expectation = Readonly<Partial<Record<PlannedCheck['type'], Writable>>>;

export function trialLab(subject: Subject, { seed, schedule, only }: Trial): string {
  const { plan, quietMs } = subject;
  const aftermath = new Aftermath(subject, schedule);
  const calmMs = aftermath.entries.reduce((latest, entry) => Math.max(latest, endOf(entry)), 0);
  const watchMs = Math.ceil(calmMs / 1000) * 1000 + quietMs;
  const stopMs = watchMs + Math.ceil((quietMs * WATCH_SHARE) / 1000) * 1000;
  const undoMs = stopMs + Math.ceil(longestWayMs(plan)) + LINGER_MS;
  const isUndone = only === undefined || !WATCHED.includes(only);
  const endMs = isUndone ? undoMs + quietMs : undoMs;

  const timeline: Entry[] = [
    ...aftermath.entries,
    ...endOfLoss(subject, aftermath).map((action) => ({ atMs: calmMs, ...action })),
    ...(isUndone ? aftermath.undoing() : []).map((action) => ({ atMs: undoMs, ...action })),
  ];
  const during = [formatTime(watchMs), formatTime(stopMs)];
  const checks = [
    ...whileFlowing(subject, aftermath, during),
    { 'no-leak': { at: formatTime(endMs) } },
  ];
  // It also excuses the loops that a protocol may make while it repairs its trees.
  // The faults may rightly leave nothing to forward.
  const hasFlows = timeline.some(({ send }) => send);
  const noLoop = hasFlows ? [{ 'no-loop': { during, 'allow-silence': true } }] : [];
  return [
    writeYaml({ name: plan.name, seed, duration: formatTime(endMs) }),
    subject.network,
    writeYaml({
      timeline: timeline.map((entry) => written(entry, stopMs)),
      expect: [...noLoop, ...checks.filter((check) => only === undefined || only in check)],
    }),
  ].join('');
}

function whileFlowing(subject: Subject, aftermath: Aftermath, during: string[]): Expectation[] {
  const owed = new Owed(subject.plan, aftermath);
  const flows = subject.plan.flows.filter(({ name }) => aftermath.sending.has(name));
  const deliveries = flows.flatMap((flow) =>
    owed.receivers(flow).map((host) => {
      const bounds = owed.mayGetCopies(host, flow) ? { 'max-lost': 0 } : {};
      return { delivery: { flow: flow.name, host: host.name, ...bounds, during } };
    }),
  );
  const trees = flows.flatMap((flow) => {
    const avoids = owed.idleLeaves(flow).map(({ link }) => link.name);
    return avoids.length > 0 ? { tree: { flow: flow.name, avoids, during } } : [];
  });
  const unreserved = owed.leaves
    .filter(({ hosts }) => hosts.some((host) => host.protocols.some(({ key }) => key === 'rsvp')))
    .filter(({ hosts }) => !hosts.some(({ name }) => aftermath.reserves(name)))
    .map(({ link, router, hosts }) => {
      const way = { from: router.name, to: itemAt(hosts, 0).name, link: link.name };
      return { reserved: { ...way, rate: 0, at: itemAt(during, 0) } };
    });
  return [...deliveries, ...trees, ...unreserved];
}

/** No network is quiet while its links lose packets. */
function endOfLoss({ plan }: Subject, { entries }: Aftermath): Omit<Entry, 'atMs'>[] {
  const changes = entries.flatMap(({ other }) => (other?.['set-link'] ? [other['set-link']] : []));
  const isMadeLossy = (name: string): boolean =>
    changes.some((change) => change.link === name && ('loss' in change || 'reverse' in change));
  return plan.links
    .filter(({ name, ends }) => isMadeLossy(name) || ends.some(({ values }) => values.lossRatio))
    .map(({ name }) => ({ other: { 'set-link': { link: name, loss: '0%' } } }));
}

function written({ atMs, other, send, ...action }: Entry, stopMs: number): Writable {
  const flow = send && { ...send, for: formatTime(stopMs - atMs) };
  return { at: formatTime(atMs), ...action, ...other, send: flow };
}
