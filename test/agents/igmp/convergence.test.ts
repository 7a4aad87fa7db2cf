import fc from 'fast-check';
import { expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { igmp } from '../../../agents/igmp/index.js';
import { fakeNode } from '../../support/fake-node.js';
import { G, parseSettings, sources } from './support.js';

const STEP_MS = 50;
const GROUP = address(G);
/** The last is named by no filter. */
const SOURCES = sources('abcd');

/** Two routers and some hosts on one LAN, with the fast timers. */
function lan(hostVersions) {
  const members = [
    ['router', 3],
    ['router', 3],
    ...hostVersions.map((version) => ['host', version]),
  ];
  const nodes = members.map(([kind, version], index) => {
    const node = fakeNode({ kind, interfaces: [`10.0.0.${index + 1}`], seed: index });
    igmp.createAgent(node.ports, parseSettings({ version }, 'fast').data).start();
    return node;
  });

  function deliver() {
    for (let sender = nodes[0]; sender; sender = nodes.find((node) => node.sent.length > 0)) {
      const source = sender.ports.interfaces.all[0].address;
      for (const packet of sender.sent.splice(0)) {
        for (const node of nodes) if (node !== sender) node.receive(0, { ...packet, source });
      }
    }
  }

  function run(durationMs, check) {
    for (let elapsedMs = 0; elapsedMs <= durationMs; elapsedMs += STEP_MS) {
      for (const node of nodes) node.advance(STEP_MS);
      deliver();
      check();
    }
  }
  deliver();
  return { routers: nodes.slice(0, 2), hosts: nodes.slice(2), run };
}

function wanted(node) {
  const { mode, sources } = node.ports.memberships.get(0, GROUP);
  return SOURCES.filter((source) => (mode === 'include') === sources.has(source));
}

const change = fc.record({
  host: fc.nat(2),
  mode: fc.constantFrom('include', 'exclude'),
  list: fc.subarray(SOURCES.slice(0, -1)),
  waitMs: fc.nat(1000),
});
const changes = fc.array(change, { maxLength: 12, size: 'max' });

/** Applies the changes, then waits out three Group Membership Intervals. */
function play(hostVersions, steps) {
  const { routers, hosts, run } = lan(hostVersions);
  const union = () => SOURCES.filter((source) => hosts.some((one) => wanted(one).includes(source)));
  const missing = [];
  const check = () => {
    for (const forwarded of routers.map(wanted)) {
      missing.push(...union().filter((source) => !forwarded.includes(source)));
    }
  };
  for (const { host, mode, list, waitMs } of steps) {
    hosts[host].ports.memberships.set(0, GROUP, { mode, sources: new Set(list) });
    run(waitMs, check);
  }
  run(3 * 5000, check);
  return { missing, union: union(), forwarded: routers.map(wanted) };
}

it('routers never cut off a wanted source, and settle on just the union of the filters', () => {
  const holds = (steps) => {
    const { missing, union, forwarded } = play([3, 3, 3], steps);
    expect(missing).toEqual([]);
    expect(forwarded).toEqual([union, union]);
  };
  fc.assert(fc.property(changes, holds), { seed: 3376, numRuns: 150 });
});

it('with hosts of mixed versions, routers cut off nobody, and forget the group at the end', () => {
  const leaves = [0, 1, 2].map((host) => ({ host, mode: 'include', list: [], waitMs: 500 }));
  const holds = (version, steps) => {
    const { missing, forwarded } = play([version, 3, 3], [...steps, ...leaves]);
    expect(missing).toEqual([]);
    expect(forwarded).toEqual([[], []]);
  };
  fc.assert(fc.property(fc.constantFrom(1, 2), changes, holds), { seed: 2236, numRuns: 100 });
});
