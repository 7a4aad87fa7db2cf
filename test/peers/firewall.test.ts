import { it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { privateMachine } from '../support/machine.js';
import { run } from '../support/testbed.js';

const DROP_EVERYTHING = ['ip', 'bridge'].flatMap((family) => [
  `add table ${family} strict`,
  `add chain ${family} strict through { type filter hook forward priority 0; policy drop; }`,
  `add chain ${family} strict early { type filter hook prerouting priority 0; policy drop; }`,
]);

it("a LAN is a plain medium whatever the machine's firewall, which the run leaves as it was", async ({
  expect,
  onTestFinished,
}) => {
  const machine = await privateMachine(onTestFinished);
  await machine.exec(['nft', '-f', '-'], { input: `${DROP_EVERYTHING.join('\n')}\n` });
  const settings = async () => [
    (await machine.exec(['nft', 'list', 'ruleset'])).stdout,
    (await machine.exec(['grep', '-r', '', '/proc/sys/net/ipv4/conf'])).stdout,
  ];
  const before = await settings();
  expect(before[0]).toContain('policy drop');

  const lab = chainLab({ expect: [{ delivery: { flow: 'video', host: 'rx' } }] });
  lab.nodes.other = 'host';
  lab.links[2].push('other');
  expect((await run(lab, { prefix: machine.prefix })).failures).toEqual([]);
  expect(await settings()).toEqual(before);
});
