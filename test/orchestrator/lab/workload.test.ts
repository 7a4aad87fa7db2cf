import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { drawSessions, findPeers } from '../../../orchestrator/lab/workload-sessions.js';
import { itReports, plan } from './labs.js';

const NETWORK = `nodes: { a: host, b: host, c: host, r: router }
links: [[a, r], [b, r], [c, r]]
`;
const TIMING = 'gap: 1s, length: [1s, 3s], rate: 10pps';
const TALK = `kind: multicast, groups: 2, ${TIMING}`;
const lab = (keys, rest = '') =>
  `${NETWORK}duration: 20s\nworkload: { talk: { ${keys} } }\n${rest}`;
const RESERVING = lab(TALK, 'protocols: { pim: { rp: r }, rsvp: {} }\n');

describe('the sessions', () => {
  const model = {
    name: 'talk',
    hosts: ['a', 'b'],
    destinations: ['a', 'b', 'c', 'd', 'e'],
    meanGapMs: 100,
    lengthMs: [200, 600],
    during: { fromMs: 1000, untilMs: 2_001_000 },
  };
  const sessions = drawSessions(model, 1, Infinity);
  const own = sessions.filter(({ host }) => host === 'a');

  /** Kolmogorov's statistic, which a true sample keeps below 1.95 in 999 of 1,000 cases. */
  function distance(sample, distribution) {
    const sorted = sample.toSorted((x, y) => x - y);
    const gaps = sorted.map((x, rank) => Math.abs(distribution(x) - (rank + 0.5) / sorted.length));
    return Math.max(...gaps) * Math.sqrt(sorted.length);
  }

  it('begin after exponential waits, and have uniform lengths', () => {
    const waits = own.map(({ startMs }, index) => startMs - (own[index - 1]?.endMs ?? 1000));
    const lengths = own.slice(0, -1).map(({ startMs, endMs }) => endMs - startMs);
    expect(Math.min(...waits)).toBeGreaterThanOrEqual(0);
    expect(distance(waits, (ms) => 1 - Math.exp(-ms / 100))).toBeLessThan(1.95);
    expect(distance(lengths, (ms) => (ms - 200) / 400)).toBeLessThan(1.95);
    expect(own.at(-1).endMs).toBeLessThanOrEqual(2_001_000);
  });

  it('go to each destination alike, and never to their own host', () => {
    const shares = model.destinations.map(
      (to) => own.filter((s) => s.to === to).length / own.length,
    );
    expect(shares[0]).toBe(0);
    for (const share of shares.slice(1)) expect(Math.abs(share - 0.25)).toBeLessThan(0.025);
  });

  it("follow the seed, and one host's do not depend on the others", () => {
    expect(drawSessions({ ...model, hosts: ['a'] }, 1, Infinity)).toEqual(own);
    expect(drawSessions({ ...model, hosts: ['a'] }, 2, Infinity)[0]).not.toEqual(own[0]);
  });

  it('meet those that share their group and some of their time', () => {
    const some = drawSessions({ ...model, hosts: [...'vwxyz'] }, 1, Infinity).slice(0, 300);
    const meet = (x, y) => x !== y && x.to === y.to && x.startMs < y.endMs && y.startMs < x.endMs;
    const expected = some.map((x) => some.flatMap((y, index) => (meet(x, y) ? [index] : [])));
    expect(findPeers(some, Infinity)).toEqual(expected);
  });
});

describe('a workload', () => {
  const actionsIn = ({ resolvedYaml }) =>
    [...new Set(resolvedYaml.match(/(?<=at: \S+ )[a-z]+/g))].sort();

  it('is written out as a timeline that loads to the same plan', () => {
    const first = plan(
      `${RESERVING}expect: [{ statistics: { flows: talk, max-loss: 1% } }]`,
      'workload.bulk={ kind: unicast, gap: 2s, length: 1s, rate: 64kbit, pattern: poisson }',
    );
    expect(first.resolvedYaml).not.toContain('workload');
    expect(first.checks[0].flows.length).toBe(first.flows.filter((f) => f.set === 'talk').length);
    expect(parseLab(first.resolvedYaml, 'lab.yaml')).toEqual(first);
  });

  it('reserves where the lab lists rsvp, unless told not to', () => {
    expect(actionsIn(plan(RESERVING))).toEqual(['join', 'leave', 'release', 'reserve', 'send']);
    expect(plan(RESERVING).resolvedYaml).toContain('style: FF, rate: 16000bit');
    for (const plain of [plan(lab(TALK)), plan(RESERVING, 'workload.talk.reserve=false')]) {
      expect(actionsIn(plain)).toEqual(['join', 'leave', 'send']);
      expect(plain.flows.filter(({ rsvp }) => rsvp)).toEqual([]);
    }
  });

  it('keeps to its hosts, its window and its own groups', () => {
    const { flows } = plan(
      lab(TALK),
      `workload.more={ ${TALK}, hosts: [a, b], during: [5s, 15s] }`,
    );
    const more = flows.filter(({ set }) => set === 'more');
    const groups = new Set(more.map(({ destination }) => destination));
    expect(new Set(more.map(({ host }) => host))).toEqual(new Set([0, 1]));
    expect(more.filter(({ startMs }) => startMs < 5000 || startMs >= 15_000)).toEqual([]);
    expect(flows.filter(({ destination }) => groups.has(destination))).toEqual(more);
  });

  const many = Array.from({ length: 400 }, (_, index) => `h${index}`);
  const crowd = `nodes: { ${many.map((name) => `${name}: host`).join(', ')} }
links: [[${many.join(', ')}]]
protocols: { rsvp: {} }
duration: 9s
`;
  itReports([
    [lab(`kind: multicast, groups: 2, gap: »1, length: 1s, rate: 1pps`), 'needs a unit'],
    [lab(`${TALK}, size: »20`), '48'],
    [lab(`${TALK}, »on: 1s`), '"on" goes with "pattern: on-off"'],
    [lab(`${TALK}, hosts: [a, »r]`), 'only a host can take part'],
    [lab(`${TALK}, hosts: »[a, a]`), 'at least two hosts'],
    [lab(`${TALK}, during: »[1s, 30s]`), "after the run's end"],
    [lab(`${TALK}, »reserve: true`), 'no node runs rsvp'],
    [lab(`kind: unicast, »groups: 2, ${TIMING}`), 'goes with "kind: multicast"'],
    [lab(`kind: unicast, »reserve: true, ${TIMING}`), 'best effort'],
    [lab('kind: unicast, gap: 1s, length: »[3s, 1s], rate: 1pps'), 'least length comes first'],
    [lab('kind: unicast, gap: 0s, length: »1ms, rate: 1pps'), 'at most 5,000 sessions'],
    [lab('kind: unicast, gap: »700h, length: 1s, rate: 1pps'), 'no session begins'],
    [lab('kind: unicast, gap: 1s, length: 9s, rate: »90000kpps'), 'a lab sends at most'],
    [
      `${crowd}workload: { w: { kind: multicast, groups: »1, gap: 0s, length: 9s, rate: 1pps } }`,
      'at most 100,000 FF requests',
    ],
    [`${NETWORK}workload: { talk: »{ ${TALK} } }`, 'needs "during"'],
    [`${NETWORK}duration: 9s\nworkload: »{ ${TALK} }`, 'one with no name'],
    [`${NETWORK}duration: 9s\nworkload: { w: »{ kind: multicast, ${TIMING} } }`, 'needs "groups"'],
    [lab(`${TALK}, hosts: »[a, b]`, 'timeline: [{ at: 5s, crash: a }]'), '"a" crashes'],
    [
      RESERVING.replace('talk', '»talk').replace('a: host', 'a: { kind: host, rsvp: false }'),
      '"a" does not run rsvp',
    ],
    [
      lab(
        TALK,
        'timeline: [{ at: 0s, send: { flow: talk, host: a, to: b, rate: 1pps, for: 1s } }]',
      ).replace('talk', '»talk'),
      'is also called "talk"',
    ],
    [
      lab(`${TALK}, ttl: »0`, 'expect: [{ statistics: { flows: talk, max-loss: 1% } }]'),
      '1 to 255',
    ],
  ]);
});
