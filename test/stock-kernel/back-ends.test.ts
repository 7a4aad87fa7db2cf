import { beforeAll, describe, expect, it } from 'vitest';
import { allTopologies, chainLab, GROUP, settledTrees } from '../support/labs.js';
import { runOnStockKernel } from '../support/stock-kernel.js';
import { framesOf, run } from '../support/testbed.js';

const MROUTE = ['--forwarding', 'mroute'];
const SLOW = { rate: '20pps', for: '3s' };
const EXACTLY_ONCE = [{ delivery: { flow: 'video', host: 'rx' } }];

/** Runs the labs in one boot before the tests, and gives a way to each one's run. */
function inOneBoot(labs, flags) {
  const runs = new Map();
  beforeAll(async () => {
    const finished = await runOnStockKernel(Object.values(labs), flags);
    for (const [index, name] of Object.keys(labs).entries()) runs.set(name, finished[index]);
  });
  return (name) => runs.get(name);
}

describe('the IGMP and PIM-SM labs', () => {
  const labs = allTopologies().filter(({ name, isLong }) => /^(igmp|pim)\//.test(name) && !isLong);
  const onMroute = inOneBoot(
    Object.fromEntries(labs.map(({ name, path }) => [name, path])),
    MROUTE,
  );

  it.concurrent.for(labs)(
    '$name passes on mroute, with the trees of nftables',
    async (lab, { expect }) => {
      const { failures, result } = onMroute(lab.name);
      expect(failures).toEqual([]);
      expect(result.backends.forwarding).toBe('mroute');
      const onNftables = await run(lab.path, { flags: ['--forwarding', 'nftables'] });
      expect(onNftables.failures).toEqual([]);
      expect(settledTrees(result)).toEqual(settledTrees(onNftables.result));
    },
  );
});

describe('with the back ends that a stock kernel is found to have', () => {
  const lan = chainLab({ send: SLOW });
  lan.nodes.other = 'host';
  lan.links[2] = { nodes: ['r2', 'rx', 'other'], delay: '50ms' };

  const groups = Array.from({ length: 150 }, (_, index) => `239.2.0.${index + 1}`);
  const manyFlows = {
    nodes: { src: 'host', r1: 'router', rx: 'host' },
    links: [
      ['src', 'r1'],
      ['r1', 'rx'],
    ],
    protocols: { pim: { rp: 'r1' } },
    duration: '14s',
    timeline: groups.flatMap((group, index) => [
      { at: '0s', join: { host: 'rx', group } },
      {
        at: `${2000 + index * 30}ms`,
        send: { flow: group, host: 'src', to: group, rate: '0.4pps', for: '5s' },
      },
    ]),
    expect: groups.map((flow) => ({ delivery: { flow, host: 'rx' } })),
  };

  const runOf = inOneBoot({
    registered: chainLab({ send: SLOW, protocols: { pim: { rp: 'r2' } }, expect: EXACTLY_ONCE }),
    delayed: chainLab({ send: SLOW, link: { delay: '50ms', reverse: { delay: '5ms' } } }),
    lan,
    lossy: chainLab({
      send: { to: 'rx', rate: '100pps', for: '4s' },
      timeline: [{ at: '2500ms', 'set-link': { link: 'r1-r2', loss: '50%' } }],
    }),
    fragmented: chainLab({
      send: { ...SLOW, size: 1500 },
      link: { mtu: 576 },
      expect: EXACTLY_ONCE,
    }),
    crashed: chainLab({
      send: { to: GROUP, rate: '20pps', for: '6s' },
      timers: 'fast',
      timeline: [
        { at: '1s', crash: 'r2' },
        { at: '3s', restart: 'r2' },
      ],
      expect: [
        { tree: { flow: 'video', links: ['src-r1', 'r1-r2', 'r2-rx'], during: ['6s', '6500ms'] } },
        { delivery: { flow: 'video', host: 'rx', 'max-received': 0, during: ['2s', '2900ms'] } },
      ],
    }),
    manyFlows,
  });
  const receiverOf = (name) => {
    expect(runOf(name).failures).toEqual([]);
    return runOf(name).result.flows.video.receivers.rx;
  };

  it('a new source loses nothing, and the kernel’s counters show that it forwarded', () => {
    expect(receiverOf('registered').received).toBe(60);
    const { backends, forwarded } = runOf('registered').result;
    expect(backends.forwarding).toBe('mroute');
    expect(forwarded.map(({ node }) => node)).toEqual(['r1', 'r2']);
    for (const { packets } of forwarded) expect(packets).toBeGreaterThan(30);
  });

  it('only our agent sends IGMP from a host, and an idle link has no noise', async () => {
    const frames = await framesOf(runOf('registered').folder);
    expect(frames.filter(({ bytes }) => bytes.readUInt16BE(12) !== 0x0800)).toEqual([]);
    // RFC 9776 5.1: a join is reported Robustness Variable times, which is two. Its record is TO_EX.
    const joins = frames.filter(
      ({ bytes }) => bytes[23] === 2 && bytes[38] === 0x22 && bytes[46] === 4,
    );
    expect(joins).toHaveLength(2);
  });

  it.for(['delayed', 'lan'])('netem delays one way in the lab "%s"', (name) => {
    const { delay } = receiverOf(name);
    expect(runOf(name).result.backends.delay).toBe('netem');
    expect(delay.minMs).toBeGreaterThan(49.9);
    expect(delay.p50Ms).toBeLessThan(60);
  });

  it('netem loses packets within four standard deviations of a setting made in mid-run', () => {
    expect(Math.abs(receiverOf('lossy').lost - 100)).toBeLessThan(4 * Math.sqrt(200 * 0.5 * 0.5));
  });

  it.for(['fragmented', 'crashed', 'manyFlows'])('the lab "%s" passes', (name) => {
    expect(runOf(name).failures).toEqual([]);
  });
});

it('a router with more interfaces than mroute takes is refused with the reason', async () => {
  const hosts = Array.from({ length: 31 }, (_, index) => `h${index}`);
  const lab = {
    nodes: { hub: 'router', ...Object.fromEntries(hosts.map((name) => [name, 'host'])) },
    links: hosts.map((name) => ['hub', name]),
  };
  const [{ exitCode, stderr }] = await runOnStockKernel([lab], MROUTE);
  expect(exitCode).toBe(3);
  expect(stderr).toMatch(/hub has 31 interfaces, and mroute can take 30/);
});
