import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { GROUP } from '../support/labs.js';
import { copyOfAgent } from '../support/planted-bugs.js';
import { ROOT, run, scratch, testbed } from '../support/testbed.js';

const TRIANGLE = [
  ['src', 'a'],
  ['a', 'b'],
  ['b', 'c'],
  ['a', 'c'],
  ['c', 'rx'],
];
const TWO_LANS = [
  ['src', 'a', 'b', 'c'],
  ['a', 'b', 'rx'],
];

/** None shows until something fails. The routers run the copy in place of the original. */
const BUGS = {
  igmp: {
    what: 'never takes over from a querier that has gone',
    file: 'querier-election.js',
    right:
      'this.otherQuerierPresentTimer.start(otherQuerierPresentIntervalMs(this.settingsInUse));',
    wrong: '',
    links: TWO_LANS,
    protocols: { copy: {}, pim: { rp: 'c' } },
    router: { igmp: false },
    invariant: 'delivery',
  },
  pim: {
    what: 'keeps a Join whose Holdtime has run out',
    file: 'downstream.js',
    right: "this.handle(iface, { type: 'expiry-timer' })",
    wrong: '{}',
    protocols: { copy: { rp: 'b' } },
    invariant: 'no-leak',
  },
  dvmrp: {
    what: 'holds a lost route down for ever',
    file: 'route.js',
    right: 'timer.start(this.router.settings.holdDownMs);',
    wrong: '',
    protocols: { copy: { 'prune-lifetime': '4s', 'report-interval': '1s' } },
    invariant: 'delivery',
  },
  ospf: {
    what: 'never misses a silent neighbour',
    file: 'neighbour.js',
    right: 'this.inactivityTimer.start(',
    wrong: 'void (',
    links: [
      ['src', 'a', 'b'],
      ['a', 'c'],
      ['b', 'c'],
      ['c', 'rx'],
    ],
    // An RP's Registers would find another way.
    protocols: { copy: {}, pim: {} },
    member: { group: '232.1.1.1', source: 'src' },
    invariant: 'delivery',
  },
  rsvp: {
    what: 'keeps path state that is no longer refreshed',
    file: 'sender.js',
    right: '() => this.remove(stored.ending, index)',
    wrong: '() => {}',
    protocols: { copy: {}, rsvp: {}, pim: { rp: 'b' } },
    router: { rsvp: false },
    send: { rsvp: { rate: '100kbit' } },
    invariant: 'no-leak',
  },
};

function writeLab(name, plugin, { links = TRIANGLE, protocols, router, send, member }) {
  const membership = { host: 'rx', group: GROUP, ...member };
  const own = { kind: 'router', ...router };
  const flow = {
    flow: 'video',
    host: 'src',
    to: membership.group,
    rate: '1pps',
    for: '1s',
    ...send,
  };
  const timeline = [
    { at: '0s', join: membership },
    { at: '1s', send: flow },
  ];
  const nodes = { src: 'host', rx: 'host', a: own, b: own, c: own };
  const lab = { plugins: [plugin], timers: 'fast', nodes, links, protocols, timeline };
  const path = join(scratch(), `${name}.yaml`);
  writeFileSync(path, JSON.stringify(lab));
  return path;
}

describe('a planted bug', () => {
  const copies = {};
  let explored = {};

  beforeAll(async () => {
    const labs = Object.entries(BUGS).map(([key, bug]) => {
      copies[key] = copyOfAgent(key);
      copies[key].plant(bug);
      return writeLab(key, copies[key].plugin, bug);
    });
    const flags = ['--seed', '2', '--schedules', '20', '--out', join(scratch(), 'found'), '--json'];
    explored = await testbed(['explore', ...labs, ...flags]);
  }, 600_000);

  it.for(Object.entries(BUGS))('in a copy of %s is found and shrunk', async ([key, bug]) => {
    expect(explored.exitCode, explored.stderr).toBe(1);
    const lines = explored.stdout.split('\n').map((line) => JSON.parse(line));
    const { failures, clean } = lines.find(({ lab }) => lab === key);
    expect(clean).toBeGreaterThan(0);
    const found = failures.find(({ invariant }) => invariant === bug.invariant);
    expect(found, `${key} ${bug.what}: ${JSON.stringify(failures)}`).toBeDefined();
    expect(found.entries.after).toBeLessThan(found.entries.before);
    expect(found.entries.after).toBeLessThanOrEqual(5);
    const { timeline } = parse(readFileSync(found.path, 'utf8'));
    expect(JSON.stringify(timeline)).toMatch(/disturb|crash|link-down/);

    const withBug = await run(found.path, { engine: 'sim' });
    expect(withBug.exitCode).toBe(1);
    expect(withBug.failures[0]).toMatchObject({ name: found.name, observed: found.observed });
    copies[key].cure(bug);
    expect((await run(found.path, { engine: 'sim' })).failures).toEqual([]);
  });
});

it('finds nothing wrong with our own agents, or with the example plugin', async () => {
  const labs = ['topologies/explore', 'examples/plugin/lab.yaml'].map((path) => join(ROOT, path));
  const flags = ['--schedules', '2', '--set', 'timers=fast'];
  const { exitCode, stdout } = await testbed(['explore', ...labs, ...flags]);
  expect(stdout).toContain('34 of 34 schedules ended clean, in 17 labs');
  expect(exitCode).toBe(0);
});
