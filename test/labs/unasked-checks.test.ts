import { join } from 'node:path';
import { describe, it } from 'vitest';
import { GROUP } from '../support/labs.js';
import { ROOT, run } from '../support/testbed.js';

const PLUGIN = join(ROOT, 'test/support/rogue-protocol.js');

/** Each router's last link but the one a packet came by leads on round the ring. */
const ring = (mistake) => ({
  plugins: [PLUGIN],
  nodes: { src: 'host', a: 'router', b: 'router', c: 'router' },
  links: [
    ['src', 'a'],
    ['a', 'b'],
    ['b', 'c'],
    ['c', 'a'],
  ],
  protocols: { rogue: { mistake } },
  timeline: [
    { at: '0s', send: { flow: 'f', host: 'src', to: GROUP, rate: '10pps', for: '200ms' } },
  ],
});

describe.concurrent('with a protocol that misbehaves, the run fails unasked on the kernel', () => {
  it.for([
    ['loop', 'no forwarding loop'],
    ['malformed', 'no malformed message'],
    ['exception', 'no agent fault'],
    ['lost-entry', 'kernel tables equal'],
  ])('%s fails "%s"', async ([mistake, name], { expect }) => {
    const { exitCode, failures } = await run(ring(mistake), {
      flags: ['--forwarding', 'nftables'],
    });
    expect(failures).toEqual([expect.objectContaining({ name, unasked: true })]);
    expect(exitCode).toBe(1);
  });
});
