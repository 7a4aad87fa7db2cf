/** Our OSPF beside FRR's. Needs the Debian package frr, but no mroute. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { parse } from 'yaml';
import { EXPECTS_NOTHING } from '../../orchestrator/checks/rules.js';
import { UNCONFIRMED } from '../../orchestrator/run/second-opinion.js';
import { simulate } from '../support/simulate.js';
import { ROOT, run } from '../support/testbed.js';

const example = () => parse(readFileSync(join(ROOT, 'topologies/interop/frr-ospf.yaml'), 'utf8'));
const ROUTERS = ['a', 'frr1', 'ours', 'frr3', 'border', 'frr2'];

/** Each prefix's area, cost and next hops, from the tables of either make. */
function routesOf({ ospf, frr }) {
  if (ospf) {
    return Object.fromEntries(
      ospf.routes.map(({ prefix, area, cost, nextHops }) => [prefix, [area, cost, nextHops]]),
    );
  }
  const networks = Object.entries(frr.ospfRoutes).filter(([prefix]) => prefix.includes('/'));
  return Object.fromEntries(
    networks.map(([prefix, { area, cost, nexthops }]) => [
      prefix,
      [Number(area.split('.')[3]), cost, nexthops.map(({ ip }) => ip.trim()).filter(Boolean)],
    ]),
  );
}

const withPriority = (name) => (lab) => {
  lab.nodes[name] = {
    kind: 'router',
    ...(lab.nodes[name].kind && lab.nodes[name]),
    ospf: { priority: 9 },
  };
  // Ours must not elect before FRR may.
  lab.protocols.ospf['wait-time'] = '4s';
};

it.concurrent.for([
  ['as the example stands', () => {}],
  ["with FRR as the LAN's designated router", withPriority('frr1')],
  [
    'after a change of cost, and a restart of each',
    (lab) => {
      Object.assign(lab, { duration: '16s', expect: [] });
      lab.timeline = [
        { at: '0s', 'set-link': { link: 'a-frr1', cost: 8 } },
        ...['border', 'frr1'].flatMap((node) => [
          { at: '1s', crash: node },
          { at: '2s', restart: node },
        ]),
      ];
    },
  ],
])(
  'is Full with ospfd, and each router has the routes that ours has in its place, %s',
  async ([, change], { expect }) => {
    const lab = example();
    change(lab);
    const { failures, folder, result } = await run(lab);
    const warnings = result.warnings.filter((line) => !line.startsWith(UNCONFIRMED));
    expect([...failures, ...warnings]).toEqual(lab.expect.length > 0 ? [] : [EXPECTS_NOTHING]);
    const mixed = JSON.parse(readFileSync(join(folder, 'state.json'), 'utf8'));
    const statesOn = (name) => mixed[name].ospf.neighbours.map(({ state }) => state);
    expect(statesOn('a')).toEqual(['full']);
    expect(statesOn('border').filter((state) => state === 'full').length).toBeGreaterThanOrEqual(3);
    expect(mixed.frr2.frr.ospfNeighbours.neighbors).toMatchObject({
      '10.255.0.5': [{ converged: 'Full' }],
    });

    for (const node of Object.values(lab.nodes)) delete node.run;
    const { state: alone } = await simulate(lab);
    for (const name of ROUTERS) {
      expect(Object.keys(routesOf(mixed[name])), name).toHaveLength(
        ROUTERS.length + lab.links.length,
      );
      expect(routesOf(mixed[name]), name).toEqual(routesOf(alone[name]));
    }
  },
);
