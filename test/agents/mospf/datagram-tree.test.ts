/** The sample trees of RFC 1584 appendix C. Router RTn has the ID n. */
import { expect, it } from 'vitest';
import { address, formatAddress } from '../../../agents/core/address.js';
import { datagramTree } from '../../../agents/mospf/datagram-tree.js';
import { Database } from '../../../agents/ospf/database.js';
import { Graph } from '../../../agents/ospf/graph.js';
import { TimerQueue } from '../../../orchestrator/engines/timer-queue.js';
import { lsaOf } from '../ospf/support.js';

const [SOURCE, LEFT, MIDDLE] = ['192.9.1.1', '10.1.0.1', '10.2.0.1'].map(address);
const MASK = address('255.255.255.0');
const prefix = { address: address('192.9.1.0'), length: 24 };
const MULTICAST = { options: 6 };

const transit = (id, metric) => ({ type: 2, id, data: 0, metric });
const serial = (id, metric) => ({ type: 1, id, data: 0, metric });
const router = (id, flags, links) => lsaOf(id, id, { kind: 'router', flags, links }, MULTICAST);
const network = (id, routers) =>
  lsaOf(routers[0], id, { kind: 'network', mask: MASK, routers }, MULTICAST);

function figure14(flags, sourceLinks) {
  return [
    router(1, flags, [...sourceLinks, transit(LEFT, 8), transit(MIDDLE, 8)]),
    router(2, flags, [...sourceLinks, serial(3, 8)]),
    router(3, 0, [serial(2, 8), transit(MIDDLE, 10)]),
    router(4, 0, [transit(LEFT, 8), transit(MIDDLE, 10)]),
    network(LEFT, [1, 4]),
    network(MIDDLE, [1, 3, 4]),
  ];
}

/** The paths to RT4 and RT3, from the root down. */
function pathsIn(lsas, sourceNetOf) {
  const database = new Database(new TimerQueue(() => 0), () => {});
  for (const lsa of lsas) database.install(lsa, 'flooded');
  const [area, graph] = [{ database }, new Graph(database)];
  const tree = new Map([1, 2].map((id) => [graph.router(id), { vertex: graph.router(id) }]));
  const { branches } = datagramTree({ area, graph, tree }, { prefix, area, ...sourceNetOf(graph) });
  const nameOf = ({ type, id }) => (type === 1 ? `RT${id}` : formatAddress(id));
  const pathTo = (branch) => (branch ? [...pathTo(branch.parent), nameOf(branch.vertex)] : []);
  return [4, 3].map((id) => pathTo(branches.get(graph.router(id))).join(' '));
}

it('C.1: among equal paths, a network goes before a router, and the higher ID before the lower', () => {
  const lsas = [...figure14(0, [transit(SOURCE, 1)]), network(SOURCE, [1, 2])];
  const sourceNet = (graph) => ({
    type: 'intra-area',
    origin: graph.find({ type: 2, id: SOURCE }),
  });
  expect(pathsIn(lsas, sourceNet)).toEqual([
    '192.9.1.1 RT1 10.2.0.1 RT4',
    '192.9.1.1 RT1 10.2.0.1 RT3',
  ]);
});

it('C.2: from another area, the tree begins at the border routers and counts reverse costs', () => {
  const summaries = [1, 2].map((id) =>
    lsaOf(id, prefix.address, { kind: 'summary', mask: MASK, metric: 1 }, MULTICAST),
  );
  const paths = pathsIn([...figure14(1, []), ...summaries], () => ({ type: 'inter-area' }));
  expect(paths).toEqual(['RT1 10.1.0.1 RT4', 'RT2 RT3']);
});
