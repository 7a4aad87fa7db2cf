import { readdirSync, readlinkSync } from 'node:fs';
import { execa } from 'execa';
import { expect, it, onTestFinished } from 'vitest';
import { labFile, run, testbed } from '../support/testbed.js';

/** A path for each network namespace that the process holds. */
function namespacesOf(pid) {
  const paths = readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`);
  const own = readlinkSync('/proc/self/ns/net');
  return paths.filter(
    (path) => readlinkSync(path).startsWith('net:') && readlinkSync(path) !== own,
  );
}

async function countGatewayRoutes(pid) {
  const tables = await Promise.all(
    namespacesOf(pid).map((path) => execa('nsenter', [`--net=${path}`, 'ip', 'route'])),
  );
  return tables.flatMap(({ stdout }) => stdout.match(/ via /g) ?? []).length;
}

it.runIf(process.getuid() === 0)('`ip route` shows a route for each hop in use', async () => {
  const routers = Array.from({ length: 12 }, (_, index) => `r${index}`);
  const ring = routers.map((name, index) => [name, routers.at(index - 1)]);
  const lab = {
    nodes: { ...Object.fromEntries(routers.map((name) => [name, 'router'])), a: 'host', b: 'host' },
    links: [...ring, ['a', 'r0'], ['r3', 'b']],
    timeline: [
      { at: '0s', send: { flow: 'f', host: 'a', to: 'b', rate: '1pps', for: '60s' } },
      { at: '0s', 'link-down': 'r3-r2' },
    ],
  };
  const running = testbed(['run', labFile(lab)]);
  onTestFinished(async () => {
    running.kill('SIGINT');
    await running;
  });
  // The host and every router but the last: nine on the way round, and two on the old way.
  await expect.poll(() => countGatewayRoutes(running.pid), { timeout: 30_000 }).toBe(12);
});

it('a LAN too large for a bridge is refused as a limit of the machine', async () => {
  const hosts = Array.from({ length: 1024 }, (_, index) => `h${index}`);
  const nodes = Object.fromEntries(hosts.map((name) => [name, 'host']));
  const { exitCode, stderr } = await run({ nodes, links: [hosts] });
  expect(stderr).toContain('a Linux bridge takes 1023');
  expect(exitCode).toBe(3);
});
