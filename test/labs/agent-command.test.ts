import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import { agentScenario, expectAgentsWorked } from '../support/agent-checks.js';
import { scratch, testbed } from '../support/testbed.js';

const OWN_NAMESPACE = ['--user', '--map-root-user', '--net'];

function agent(settings, ...prefix) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'agent.yaml'), settings);
  const options = { cwd, prefix: ['unshare', ...OWN_NAMESPACE, ...prefix], timeout: 60_000 };
  return testbed(['agent', 'agent.yaml'], options);
}

describe.concurrent('testbed agent', () => {
  it('routes between plain sockets, follows changes, and stops forwarding at its exit', async ({
    expect,
  }) => {
    const { stdout } = await execa('unshare', [...OWN_NAMESPACE, ...agentScenario()]);
    expectAgentsWorked(stdout, expect);
  });

  it('exits with 2 and the place for a mistake in its settings', async ({ expect }) => {
    const { exitCode, stderr, stdout } = await agent(
      'kind: router\nprotocols: { pim: { rp: r1 } }',
    );
    expect([exitCode, stdout]).toEqual([2, '']);
    expect(stderr).toContain('agent.yaml:2:25: expected an address');
  });

  it('exits with 2 for an interface or an address that is not there', async ({ expect }) => {
    const settings = 'kind: router\ninterfaces: ["a $(b)", lo]\naddress: 10.9.9.9';
    const { exitCode, stderr } = await agent(settings);
    expect(exitCode).toBe(2);
    expect(stderr).toContain('agent.yaml:2:14: this machine has no interface "a $(b)"');
    expect(stderr).toContain('agent.yaml:2:24: "lo" is the loopback interface');
    expect(stderr).toContain('agent.yaml:3:10: 10.9.9.9 is not an address of this machine');
  });

  it('exits with 3 and the remedy without the privilege', async ({ expect }) => {
    const { exitCode, stderr } = await agent('kind: host', 'setpriv', '--bounding-set=-net_admin');
    expect(exitCode).toBe(3);
    expect(stderr).toMatch(/sudo.*NET_ADMIN/);
  });
});
