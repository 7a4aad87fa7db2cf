import { describe, expect, it } from 'vitest';
import { formatSummary } from '../../orchestrator/report/summary.js';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const HOSTS = ['a', 'b', 'c', 'd'];
const LAB = {
  duration: '8s',
  nodes: { ...Object.fromEntries(HOSTS.map((name) => [name, 'host'])), r: 'router' },
  links: HOSTS.map((name) => ({ nodes: [name, 'r'], rate: '10Mbit', delay: '5ms' })),
  protocols: { pim: { rp: 'r' }, rsvp: {} },
  timers: 'fast',
  workload: {
    talk: { kind: 'multicast', groups: 2, gap: '500ms', length: ['1s', '3s'], rate: '16kbit' },
  },
};
const overlap = (x, y) => x.startMs < y.endMs && y.startMs < x.endMs;

describe('a workload in virtual time', async () => {
  const { plan, result, trace } = await simulate(LAB);
  const sessions = plan.flows.map(({ name, host, destination, startMs }) => {
    const isLeave = ({ atMs, action }) =>
      action.type === 'leave' && action.host === host && atMs > startMs;
    return {
      name,
      host: HOSTS[host],
      destination,
      startMs,
      endMs: plan.timeline.find(isLeave).atMs,
    };
  });
  const peersOf = (x) =>
    sessions.filter((y) => x.host !== y.host && x.destination === y.destination && overlap(x, y));

  it('reserves towards each member for just the senders that are there', async () => {
    const edges = sessions.flatMap(({ startMs, endMs }) => [startMs, endMs]);
    const calm = Array.from({ length: 79 }, (_, index) => (index + 1) * 100).filter((atMs) =>
      edges.every((edgeMs) => edgeMs > atMs || edgeMs < atMs - 400),
    );
    const checks = calm.flatMap((atMs) =>
      HOSTS.map((to) => {
        const now = { startMs: atMs, endMs: atMs };
        const own = sessions.find((each) => each.host === to && overlap(each, now));
        const senders = own ? peersOf(own).filter((each) => overlap(each, now)).length : 0;
        return { reserved: { from: 'r', to, rate: `${16 * senders}kbit`, at: `${atMs}ms` } };
      }),
    );
    expect(new Set(checks.map(({ reserved }) => reserved.rate)).size).toBeGreaterThan(2);
    expect((await simulate({ ...LAB, expect: checks })).failures).toEqual([]);
  });

  it('lists as receivers only those who were members while a flow was sent', () => {
    for (const session of sessions) {
      const listed = Object.keys(result.flows[session.name].receivers);
      const sending = { ...session, endMs: session.endMs - 100 };
      const hostsOf = (each) => [session.host, ...peersOf(each).map(({ host }) => host)];
      expect(listed).toEqual(expect.arrayContaining(hostsOf(sending)));
      expect(hostsOf(session)).toEqual(expect.arrayContaining(listed));
    }
  });

  it("is repeated by its run folder's lab", async () => {
    expect((await simulate(plan.resolvedYaml)).trace.equals(trace)).toBe(true);
  });

  it('has one line in the summary', () => {
    const [flows] = formatSummary(result, plan, { terminal: false, colour: false }).split('\n\n');
    expect(flows).toMatch(/^talk: \d+ sent in \d+ flows, \d+ received, \d+ lost, mean delay \S+$/);
  });
});

describe('statistics over all receivers', () => {
  const judge = async (statistics, lab = {}) => {
    const base = chainLab({
      link: { delay: '45ms' },
      timeline: [
        { at: '0s', join: { host: 'src', group: GROUP } },
        { at: '1s', leave: { host: 'rx', group: GROUP } },
      ],
    });
    const checks = [{ statistics: { flows: 'video', ...statistics } }];
    return (await simulate({ ...base, ...lab, expect: checks })).result.checks[0];
  };

  it("counts what is in flight at a leave, and not the sender's own copies", async () => {
    const check = await judge({ 'max-loss': '0%' });
    expect(check).toMatchObject({ passed: false, observed: '4 of 50 lost (8%), mean delay 45ms' });
  });

  it('leaves out a margin around joins and leaves', async () => {
    const check = await judge({ 'max-loss': '0%', margin: '100ms' });
    expect(check).toMatchObject({ passed: true, observed: '0 of 40 lost (0%), mean delay 45ms' });
  });

  it('fails when the margin leaves nothing to judge', async () => {
    expect((await judge({ 'max-loss': '0%', margin: '1s' })).passed).toBe(false);
  });
});
