import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { simulate } from '../support/simulate.js';

const FOLDER = new URL('../../topologies/igmp/', import.meta.url);
const SEEDS = Array.from({ length: 10 }, (_, index) => index + 1);
const GROUP = '239.1.1.1';

const labText = (file) => readFileSync(new URL(file, FOLDER), 'utf8');

describe('the IGMP labs, in virtual time', () => {
  it.each(readdirSync(FOLDER))('%s passes with any seed', async (file) => {
    for (const seed of SEEDS) {
      const { failures } = await simulate(labText(file), { seed });
      expect(failures, `seed ${seed}`).toEqual([]);
    }
  });

  it.each([
    ['report-suppression.yaml', 'protocols.igmp.version=3'],
    ['older-querier.yaml', 'nodes.r1.igmp.version=3'],
    ['version-mixing.yaml', 'nodes.v1.igmp.version=2'],
    ['source-filters.yaml', 'protocols.igmp.version=2'],
    ['two-receivers.yaml', 'protocols.igmp.version=1'],
    ['querier-failover.yaml', 'protocols.igmp.robustness=5'],
  ])('%s fails with %s, which takes away what it shows', async (file, setting) => {
    const { result } = await simulate(labText(file), { set: [setting] });
    expect(result.verdict).toBe('fail');
  });
});

describe("IGMP on the RFC's timers", () => {
  //  src - r1 - rx
  const chain = (version, timeline, expectations) => ({
    duration: '11min',
    nodes: { src: 'host', r1: 'router', rx: 'host' },
    links: [
      ['src', 'r1'],
      ['r1', 'rx'],
    ],
    protocols: { igmp: { version }, pim: { rp: 'r1' } },
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP } },
      { at: '1s', send: { flow: 'video', host: 'src', to: GROUP, rate: '1pps', for: '650s' } },
      ...timeline,
    ],
    expect: expectations,
  });
  const tree = (links, during) => ({ tree: { flow: 'video', links, during } });
  const delivery = (during) => ({ delivery: { flow: 'video', host: 'rx', during } });

  // RFC 2236 8.4, and RFC 9776 8.4.
  it.each([
    [1, 260],
    [2, 260],
    [3, 270],
  ])('keeps a version %i member, and prunes %i s after it dies', async (version, seconds) => {
    // It last answers the query at 281.25 s, within 10 s.
    const { failures } = await simulate(
      chain(
        version,
        [{ at: '300s', crash: 'rx' }],
        [
          delivery(['1s', '299s']),
          tree(['src-r1', 'r1-rx'], [`${279 + seconds}s`, `${281 + seconds}s`]),
          tree(['src-r1'], [`${292 + seconds}s`, '650s']),
        ],
      ),
    );
    expect(failures).toEqual([]);
  });

  it.each([1, 2, 3])('finds a version %i member within 10 s of a restart', async (version) => {
    const faults = [
      { at: '50s', crash: 'r1' },
      { at: '60s', restart: 'r1' },
    ];
    const { failures } = await simulate(chain(version, faults, [delivery(['70500ms', '650s'])]));
    expect(failures).toEqual([]);
  });

  it.each([1, 2, 3])('serves a version %i member as soon as its link is back', async (version) => {
    const faults = [
      { at: '50s', 'link-down': 'r1-rx' },
      { at: '60s', 'link-up': 'r1-rx' },
    ];
    const { failures } = await simulate(chain(version, faults, [delivery(['60500ms', '650s'])]));
    expect(failures).toEqual([]);
  });
});

describe('two version 2 hosts on a LAN (RFC 2236 6)', () => {
  it.each([
    ['0s', 0],
    ['5ms', 1],
  ])('that join %s apart send %i leaves', async (gap, count) => {
    const { failures } = await simulate({
      duration: '15s',
      nodes: { r1: 'router', a: 'host', b: 'host' },
      links: [{ nodes: ['r1', 'a', 'b'], delay: '1ms' }],
      protocols: { igmp: { version: 2 } },
      timeline: [
        { at: '0s', join: { host: 'a', group: GROUP } },
        { at: gap, join: { host: 'b', group: GROUP } },
        ...['a', 'b'].map((host) => ({ at: '12s', leave: { host, group: GROUP } })),
      ],
      expect: [{ packets: { type: 'igmp.leave', min: count, max: count } }],
    });
    expect(failures).toEqual([]);
  });
});
