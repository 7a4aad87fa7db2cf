import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { CALM, expectedRoutes, ospfTreeLab, ROUTERS } from '../support/ospf-tree-lab.js';
import { run } from '../support/testbed.js';

/** The routes with a gateway in the text of /proc/net/route, whose words are little-endian. */
function gatewaysIn(text) {
  const dotted = (hex) => [...Buffer.from(hex, 'hex').reverse()].join('.');
  const bits = (hex) => Number.parseInt(hex, 16).toString(2).replaceAll('0', '').length;
  const rows = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));
  return Object.fromEntries(
    rows
      .filter(([, , gateway]) => gateway !== '00000000')
      .map((row) => [`${dotted(row[1])}/${bits(row[7])}`, dotted(row[2])]),
  );
}

it.concurrent("the kernel's routes and MOSPF's tree are Dijkstra's, through faults", async ({
  expect,
}) => {
  const { lab, phases, hostLinks } = ospfTreeLab(1);
  const readings = CALM.flatMap(([at], phase) =>
    ROUTERS.map((node) => ({ at, phase, node, name: `${node}-${phase}` })),
  );
  for (const { at, node, name } of readings) {
    lab.timeline.push({ at, exec: { node, name, command: ['cat', '/proc/net/route'] } });
  }
  const { failures, folder, result } = await run(lab);
  expect(failures).toEqual([]);
  for (const [index, { phase, node, name }] of readings.entries()) {
    const wanted = Object.entries(expectedRoutes(node, phases[phase], hostLinks, result.addresses));
    const held = gatewaysIn(
      readFileSync(join(folder, 'execs', `${index + 1}-${name}.stdout`), 'utf8'),
    );
    expect(held, name).toEqual(
      Object.fromEntries(
        wanted.map(([prefix, { nextHops }]) => [prefix, expect.toBeOneOf(nextHops)]),
      ),
    );
  }
});

it.concurrent('a router with a process of its own installs its routes itself', async ({
  expect,
}) => {
  const lab = chainLab({
    timers: 'fast',
    send: { to: 'rx' },
    protocols: { ospf: {} },
    expect: [{ delivery: { flow: 'video', host: 'rx', 'min-received': 100 } }],
  });
  lab.nodes.r1 = { kind: 'router', isolation: 'process' };
  expect((await run(lab)).failures).toEqual([]);
});
