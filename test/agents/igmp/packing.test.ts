import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { G, host, router } from './support.js';

const range = (first, length) => Array.from({ length }, (_, index) => address(first) + index);
const ipBytes = (packet) => 24 + packet.payload.length;

function reportsOf(mode, sources, mtu = 1500) {
  const node = host();
  node.ports.interfaces.all[0].mtu = mtu;
  node.ports.memberships.set(0, address(G), { mode, sources: new Set(sources) });
  return node.take();
}

describe('messages that outgrow the MTU (RFC 9776 4.1.8, 4.2.17)', () => {
  it('spreads many groups over full reports', () => {
    const node = host({ robustness: 1 });
    const groups = range('239.1.0.0', 400);
    for (const group of groups) {
      node.ports.memberships.set(0, group, { mode: 'exclude', sources: new Set() });
    }
    node.take();
    node.hearQuery();
    node.advance(10_000);
    const reports = node.take();
    // (1500 - 24 - 8) / 8 records fit.
    expect(reports.map((report) => report.records.length)).toEqual([183, 183, 34]);
    expect(reports.flatMap((report) => report.records.map(({ group }) => group))).toEqual(groups);
  });

  it.each([
    [365, 1500, [1500]],
    [366, 1500, [1500, 44]],
    [15, 68, [68, 68, 44]],
    [15, 71, [68, 68, 44]],
  ])('splits %i included sources at an MTU of %i into packets of %j', (count, mtu, sizes) => {
    const sources = range('10.9.0.1', count);
    const reports = reportsOf('include', sources, mtu);
    expect(reports.map(ipBytes)).toEqual(sizes);
    expect(reports.flatMap((report) => report.records[0].sources)).toEqual(sources);
  });

  it('cuts an exclude list short, to the same sources in whatever order they came', () => {
    const sources = range('10.9.0.1', 500);
    for (const order of [sources, sources.toReversed()]) {
      const records = [{ type: 'TO_EX', sources: sources.slice(0, 365) }];
      expect(reportsOf('exclude', order)).toMatchObject([{ records }]);
    }
  });

  it('names at most 366 sources in a query on Ethernet', () => {
    const node = router();
    const sources = range('10.9.0.1', 400);
    const records = ['ALLOW', 'BLOCK'].map((type) => ({ type, group: address(G), sources }));
    node.hear('10.0.0.9', '224.0.0.22', { type: 'report', version: 3, records });
    const lists = node.take().map((query) => query.sources);
    expect(lists).toEqual([sources.slice(0, 366), sources.slice(366)]);
  });
});
