import { join } from 'node:path';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { ROOT, run, testbed } from '../support/testbed.js';

const PRELOAD = new URL('../support/lacking-kernel.js', import.meta.url).href;
const ATM_LAB = join(ROOT, 'topologies/atm/classical.yaml');

const lacking = (feature) => ({ env: { NODE_OPTIONS: `--import=${PRELOAD}`, LACKS: feature } });

describe.concurrent('a kernel that lacks a feature', () => {
  it.for([
    ['SO_RCVMARK', /Linux 5\.19.*newer/s],
    ['dup', /nft_dup_netdev.*WSL2/s],
    ['limit', /modprobe.*nft_limit/],
  ])(
    'refuses an ATM lab for want of %s, with the remedy',
    async ([feature, remedy], { expect }) => {
      const { exitCode, stderr } = await run(ATM_LAB, lacking(feature));
      expect(exitCode, stderr).toBe(3);
      expect(stderr).toMatch(remedy);
      expect(stderr).toContain('--engine sim');
    },
  );

  it.for(['dup', 'log', 'objref'])(
    'refuses to forward by nftables without %s',
    async (feature, { expect }) => {
      const flags = ['--forwarding', 'nftables'];
      const { exitCode, stderr } = await run(chainLab(), { ...lacking(feature), flags });
      expect(exitCode, stderr).toBe(3);
      expect(stderr).toContain('cannot forward by nftables');
    },
  );

  it('is told by the doctor, who goes on to the next feature', async ({ expect }) => {
    const { exitCode, stdout } = await testbed(['doctor'], lacking('SO_RCVMARK'));
    expect(stdout).toMatch(/missing +ATM clouds\n.*Linux 5\.19.*DSCP marks/s);
    // Most labs need no ATM cloud.
    expect(exitCode).toBe(0);
  });
});
