/** What each link must hold is worked out here from the styles' definitions, with no agent code. */
import { expect, it } from 'vitest';
import { Random } from '../../agents/core/random.js';
import { GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const KINDS = ['WF', 'WF uncounted', 'FF', 'SE', 'DF', 'FF and DF'];
const total = (values) => values.reduce((sum, value) => sum + value, 0);

function randomCase(seed) {
  const random = new Random(seed, 'rsvp');
  const below = (count) => Math.floor(random.between(0, count));
  const range = (count) => Array.from({ length: count }, (_, index) => index);
  const kind = KINDS[seed % KINDS.length];
  const routers = range(2 + below(6)).map((index) => `r${index}`);
  const hosts = range(3 + below(6)).map((index) => `h${index}`);
  const links = [
    ...routers.slice(1).map((name, index) => [routers[below(index + 1)], name]),
    ...hosts.map((name) => [routers[below(routers.length)], name]),
  ];
  const senders = new Map(hosts.slice(0, 1 + below(4)).map((name) => [name, 10 + 10 * below(5)]));

  const requests = hosts.flatMap((host) => {
    const others = [...senders.keys()].filter((name) => name !== host);
    const filter = others.filter(() => below(3) > 0);
    if (filter.length === 0) return [];
    const style = kind === 'FF and DF' ? ['FF', 'DF'][below(2)] : kind.slice(0, 2);
    const filters = style === 'FF' ? filter.map((name) => [name]) : [filter];
    const atMs = below(2000);
    const isReleased = below(5) === 0;
    return filters.map((own) => ({
      host,
      style,
      filter: own,
      kbit: 10 + 10 * below(8),
      atMs,
      isReleased,
    }));
  });
  return { kind, routers, hosts, links, senders, requests, rp: routers[below(routers.length)] };
}

/** The kilobits that `from` must reserve towards `to`. */
function expectedKbit({ kind, links, senders, requests }, from, to) {
  const neighbours = (node) =>
    links.flatMap(([a, b]) => (a === node ? [b] : b === node ? [a] : []));
  const side = (node, not) => [
    node,
    ...neighbours(node).flatMap((next) => (next === not ? [] : side(next, node))),
  ];
  const standing = requests.filter(({ isReleased }) => !isReleased);
  const upstream = side(from, to).filter((name) => senders.has(name));
  const downstream = standing.filter(({ host }) => side(to, from).includes(host));
  const sent = (names) => total(names.map((name) => senders.get(name)));
  const largest = (some) => Math.max(0, ...some.map(({ kbit }) => kbit));
  if (upstream.length === 0) return 0;
  if (kind === 'WF uncounted') return largest(downstream);
  if (kind === 'WF') return Math.min(largest(downstream), sent(upstream));

  if (kind === 'SE') {
    // Each node passes on the union of the filters and the largest flowspec, as one request.
    const askedOf = (hop, node) => {
      const own = standing.filter(({ host }) => host === node);
      const heard = neighbours(node).flatMap((next) => (next === hop ? [] : [askedOf(node, next)]));
      const leadsThere = (name) => side(hop, node).includes(name);
      const relevant = [...own, ...heard].filter(({ filter }) => filter.some(leadsThere));
      const filter = [...new Set(relevant.flatMap((each) => each.filter))].filter(leadsThere);
      return { filter, kbit: largest(relevant) };
    };
    const { filter, kbit } = askedOf(from, to);
    return Math.min(kbit, sent(filter));
  }

  const fixedFor = (name) =>
    downstream.filter(({ style, filter }) => style === 'FF' && filter[0] === name);
  const fixed = total(upstream.map((name) => Math.min(largest(fixedFor(name)), senders.get(name))));
  const dynamic = total(downstream.filter(({ style }) => style === 'DF').map(({ kbit }) => kbit));
  return Math.min(fixed + dynamic, sent(upstream));
}

function labOf(each) {
  const { kind, routers, hosts, links, senders, requests, rp } = each;
  const directions = links.flatMap(([a, b]) => [
    [a, b],
    [b, a],
  ]);
  const send = (host, kbit) => {
    const rsvp = { rate: `${kbit}kbit`, filters: kind !== 'WF uncounted' };
    return { flow: host, host, to: GROUP, rate: '2pps', for: '8s', rsvp };
  };
  return {
    duration: '12s',
    nodes: Object.fromEntries([
      ...routers.map((n) => [n, 'router']),
      ...hosts.map((n) => [n, 'host']),
    ]),
    links: links.map((nodes, index) => ({ nodes, delay: `${index % 3}ms` })),
    // Only triggered messages can have done the work by the time of the checks.
    protocols: { pim: { rp }, rsvp: { 'local-repair-wait': '200ms' } },
    timeline: [
      ...hosts.map((host) => ({ at: '0s', join: { host, group: GROUP } })),
      ...[...senders].map(([host, kbit], index) => ({
        at: `${index * 600}ms`,
        send: send(host, kbit),
      })),
      ...requests.flatMap(({ host, style, filter: flows, kbit, atMs, isReleased }) => [
        { at: `${atMs}ms`, reserve: { host, flows, style, rate: `${kbit}kbit` } },
        ...(isReleased ? [{ at: '4s', release: { host, flows } }] : []),
      ]),
    ],
    expect: directions.flatMap(([from, to]) => [
      { reserved: { from, to, rate: `${expectedKbit(each, from, to)}kbit`, at: '6s' } },
      { reserved: { from, to, rate: '0', at: '12s' } },
    ]),
  };
}

const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 90) }, (_, index) => index + 1);

it.for(SEEDS)('every link of a random tree holds what its style defines: seed %i', async (seed) => {
  const { failures, state } = await simulate(labOf(randomCase(seed)), { seed });
  expect(failures.map(({ name, observed }) => `${name}: ${observed}`)).toEqual([]);
  expect(Object.values(state).flatMap(({ rsvp }) => Object.values(rsvp).flat())).toEqual([]);
});
