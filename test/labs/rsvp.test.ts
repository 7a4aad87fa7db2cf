import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { ENGINES, ROOT, run } from '../support/testbed.js';

const example = (name) => join(ROOT, 'topologies/rsvp', `${name}.yaml`);

/** For each switch and outgoing link, its sources with their previous hops, as the paper has them. */
function pathTables({ folder, result }) {
  const state = JSON.parse(readFileSync(join(folder, 'state.json'), 'utf8'));
  const nodes = Object.entries(result.addresses);
  const owner = (address) =>
    nodes.find(([, { links }]) => Object.values(links).includes(address))[0];
  const tableOf = (name) => {
    const links = Object.keys(result.addresses[name].links);
    const rows = links.map((link, index) => {
      const paths = state[name].rsvp.paths.filter(({ outgoing }) =>
        outgoing.includes(`eth${index}`),
      );
      const sources = paths.map(
        ({ sender, previousHop }) => `${owner(sender)},${owner(previousHop)}`,
      );
      return sources.length > 0 && `${link}(${sources.sort().join(' ')})`;
    });
    return rows.filter(Boolean).join(' ');
  };
  return ['S1', 'S2', 'S3'].map(tableOf);
}

describe.concurrent.each(ENGINES)("the paper's path state, on the %s engine", (engine) => {
  it('is that of its filtered example while all three sources send', async ({ expect }) => {
    // H4 crashes just as the run ends, so the other nodes hold what they held before.
    const set = ['timeline.9.at=10s', 'expect=[]'].flatMap((each) => ['--set', each]);
    expect(pathTables(await run(example('filtered'), { engine, flags: set }))).toEqual([
      'L2(H1,H1 H4,S2 H5,S2) L6(H1,H1)',
      'L5(H1,S1 H4,S3) L6(H4,S3 H5,H5) L7(H1,S1 H5,H5)',
      'L3(H1,S2 H4,H4 H5,S2) L4(H1,S2 H5,S2) L7(H4,H4)',
    ]);
  });

  it('is that of its last tables once H4 has fallen silent', async ({ expect }) => {
    expect(pathTables(await run(example('filtered'), { engine }))).toEqual([
      'L2(H1,H1 H5,S2) L6(H1,H1)',
      'L5(H1,S1) L6(H5,H5) L7(H1,S1 H5,H5)',
      'L3(H1,S2 H5,S2)',
    ]);
  });
});

it.concurrent('reservations survive a restart of a router that has its own process', async ({
  expect,
}) => {
  const times = ['timeline.1.send.for=9s', 'timeline.5.at=8s'];
  const checks =
    'expect=[{ reserved: { from: r2, to: r3, rate: 0, at: 1400ms } }, { reserved: { from: r2, to: r3, rate: 1Mbit, at: 7900ms } }]';
  const flags = ['nodes.r2.isolation=process', ...times, checks].flatMap((each) => ['--set', each]);
  expect((await run(example('router-restart'), { flags })).failures).toEqual([]);
});
