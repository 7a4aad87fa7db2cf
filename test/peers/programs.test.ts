import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, it } from 'vitest';
import { parse } from 'yaml';
import { chainLab, GROUP } from '../support/labs.js';
import { AS_ORDINARY_USER, ROOT, run } from '../support/testbed.js';

beforeAll(async () => {
  for (const [tool, flag] of [
    ['socat', '-V'],
    ['iperf', '--version'],
  ]) {
    const { code } = await execa(tool, [flag], { reject: false });
    if (code === 'ENOENT') throw new Error(`These tests need ${tool}: install its package.`);
  }
});

const acrossTwoRouters = (receiver, sender, checks) => ({
  ...chainLab({ duration: '6s', expect: [{ exec: { name: 'sender' } }, ...checks] }),
  timeline: [
    { at: '0s', exec: { name: 'receiver', node: 'rx', command: receiver.split(' ') } },
    { at: '2s', exec: { name: 'sender', node: 'src', command: sender.split(' ') } },
  ],
});

describe.concurrent.each([
  ['the user of the tests', []],
  ['an ordinary user', AS_ORDINARY_USER],
])('across two PIM routers, for %s', (_, prefix) => {
  it("the manual's socat lab passes", async ({ expect }) => {
    const [, text] = /```yaml\n(.*?)```/s.exec(
      readFileSync(join(ROOT, 'docs/programs.md'), 'utf8'),
    );
    expect((await run(parse(text), { prefix })).failures).toEqual([]);
  });

  it('socat needs to be told no interface, and its sender needs a TTL', async ({ expect }) => {
    const labWith = (options) =>
      acrossTwoRouters(
        `socat -u UDP4-RECV:5000,ip-add-membership=${GROUP}:0.0.0.0 -`,
        `socat -u OPEN:lab.yaml UDP4-DATAGRAM:${GROUP}:5000${options}`,
        [{ name: 'it arrives', exec: { name: 'receiver', output: 'timeline' } }],
      );
    const runs = ['', ',ip-multicast-ttl=3'].map((options) => run(labWith(options), { prefix }));
    const [withoutTtl, withTtl] = await Promise.all(runs);
    expect(withTtl.failures).toEqual([]);
    expect(withoutTtl.failures.map(({ name }) => name)).toEqual(['it arrives']);
  });

  it('an iperf server reports on the stream of an iperf client', async ({ expect }) => {
    const lab = acrossTwoRouters(
      `iperf -s -u -B ${GROUP}`,
      `iperf -c ${GROUP} -u -T 8 -b 50pps -l 200 -t 2`,
      [{ exec: { name: 'receiver', status: 'running', matches: ' 0/ *(9|10)\\d \\(0%\\)' } }],
    );
    expect((await run(lab, { prefix })).failures).toEqual([]);
  });
});
