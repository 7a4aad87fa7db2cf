import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { drawSchedule } from '../../../orchestrator/explore/schedule.js';
import { shrink } from '../../../orchestrator/explore/shrink.js';
import { subjectOf } from '../../../orchestrator/explore/subject.js';
import { trialLab } from '../../../orchestrator/explore/trial-lab.js';
import { loadLab, parseLab } from '../../../orchestrator/lab/load.js';
import { chainLab, GROUP } from '../../support/labs.js';
import { ROOT } from '../../support/testbed.js';

const subjectFor = (lab) => subjectOf(parseLab(JSON.stringify(lab), 'lab.yaml'));

/** `src - r1 - r2 - rx`, and the RP on a branch of r1. */
const BRANCHED = subjectFor({
  ...chainLab({ timers: 'fast' }),
  nodes: { src: 'host', r1: 'router', r2: 'router', rp: 'router', rx: 'host' },
  links: ['src-r1', 'r1-r2', 'r2-rx', 'r1-rp'].map((name) => name.split('-')),
  protocols: { pim: { rp: 'rp' } },
});

function labAfter(...actions) {
  const added = actions.map((action, index) => ({ atMs: 1000 + index, ...action }));
  return parse(trialLab(BRANCHED, { seed: 1, schedule: [...BRANCHED.entries, ...added] }));
}

const bySource = { join: { host: 'rx', group: GROUP, source: ['src'] } };
const leave = { leave: { host: 'rx', group: GROUP } };

describe('the invariants of a schedule', () => {
  it.for([
    ['with no fault', [], ['rx']],
    ['after a repair', [{ 'link-down': 'r1-r2' }, { 'link-up': 'r1-r2' }], ['rx']],
    ['beyond a dead link', [{ 'link-down': 'r1-r2' }], []],
    ['beyond a dead router', [{ crash: 'r2' }], []],
    ['with no RP', [{ crash: 'rp' }], []],
    ['with no RP, for a named source', [{ crash: 'rp' }, leave, bySource], ['rx']],
    ['after its host has restarted', [{ crash: 'rx' }, { restart: 'rx' }], []],
  ])('owe the flow to the right members %s', ([, actions, hosts]) => {
    const checks = labAfter(...actions).expect;
    expect(checks.flatMap(({ delivery }) => delivery?.host ?? [])).toEqual(hosts);
  });

  it('keep the flow off the link of a host that has left', () => {
    expect(labAfter(leave).expect.flatMap(({ tree }) => tree?.avoids ?? [])).toEqual(['r2-rx']);
  });

  it('are tested only once the last late message has come, and all is quiet', () => {
    const disturb = { link: 'r1-r2', for: '4s', delay: '2s', jitter: '1s' };
    const [check] = labAfter({ other: { disturb } }).expect;
    expect(check['no-loop'].during[0]).toBe(`${8 + BRANCHED.quietMs / 1000}s`);
  });
});

describe('the quiet time', () => {
  it("follows the RFCs' timers", () => {
    // RFC 9776 8.4, twice. RFC 7761 4.11: both Holdtimes, Assert_Time and 1.25 Keepalive_Periods.
    const seconds = 2 * 270 + 105 + 210 + 180 + 1.25 * 210;
    expect(subjectFor(chainLab()).quietMs).toBe(Math.ceil(seconds) * 1000);
  });

  it("follows the times in a plugin's settings", () => {
    const path = `${ROOT}/examples/plugin/lab.yaml`;
    const quietMs = (refresh) =>
      subjectOf(loadLab(path, { set: [`protocols.beeline.refresh=${refresh}`] })).quietMs;
    expect(quietMs('11s') - quietMs('1s')).toBe(40_000);
  });
});

it('draws every kind of fault, and the same ones for the same seed', () => {
  const schedules = Array.from({ length: 20 }, (_, seed) => drawSchedule(BRANCHED, seed));
  const text = JSON.stringify(schedules);
  const kinds = ['link-down', 'link-up', 'crash', 'restart', 'leave', 'cost', 'loss', 'jitter'];
  expect(kinds.filter((kind) => !text.includes(`"${kind}"`))).toEqual([]);
  expect(drawSchedule(BRANCHED, 7)).toEqual(schedules[7]);
});

it('refuses a lab with no flow', () => {
  expect(() => subjectFor({ ...chainLab(), timeline: [] })).toThrow('has no flow');
});

it('shrinks to just the items that the failure needs', async () => {
  const items = Array.from({ length: 37 }, (_, n) => n);
  const needed = [0, 11, 12, 36];
  expect(await shrink(items, async (some) => needed.every((n) => some.includes(n)))).toEqual(
    needed,
  );
});
