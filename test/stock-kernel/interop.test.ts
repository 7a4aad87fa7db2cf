/** Our routers among FRR's and pimd's. Needs the Debian package frr, and apt's list of packages. */
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, it } from 'vitest';
import { onStockKernel } from '../support/stock-kernel.js';
import { CLI, labFile, ROOT, readResult, scratch } from '../support/testbed.js';
import { ROLES, roleLab } from './role-lab.js';

const frrIn = (roles) => Object.fromEntries(roles.map((role) => [role, 'frr']));
const example = (name) => join(ROOT, 'topologies/interop', `${name}.yaml`);

const BRISK = Object.fromEntries(
  ROLES.flatMap((role) => {
    const fork = role === 'transit' ? 'transit' : 'last';
    const others = ROLES.filter((other) => other !== role);
    // As the RP, FRR acts on a lone Prune(S,G,rpt) at the next Null-Register: up to 11.5 s here.
    const settleSeconds = role === 'transit' ? 14 : undefined;
    return [
      roleLab({ name: `frr-as-${role}`, run: frrIn([role]), fork }),
      roleLab({ name: `ours-as-${role}`, run: frrIn(others), fork, settleSeconds }),
    ].map((lab) => [lab.name, lab]);
  }),
);

/** These mostly wait for the daemons' timers, so they run beside the others. */
const SLOW = {
  'pimd-as-rp': pimdLab('rp'),
  'pimd-as-last': pimdLab('last'),
  'frr-assert': example('frr-assert'),
  'frr-assert-lost': example('frr-assert-lost'),
  'frr-bootstrap': example('frr-bootstrap'),
  'frr-bootstrap-restart': example('frr-bootstrap-restart'),
  'frr-faults': example('frr-faults'),
};

/** pimd takes each step at a tick of 5 s. */
function pimdLab(role) {
  const times = { settleSeconds: 18, pruneSeconds: 12 };
  const lab = roleLab({ name: `pimd-as-${role}`, run: { [role]: 'pimd' }, ...times });
  // It acts on a Prune after a third of the Holdtime.
  lab.protocols.pim['join-prune-period'] = '3s';
  // In version 3 it ignores a leave, and its first query has a wrong checksum.
  lab.protocols.igmp.version = 2;
  return role === 'rp' ? withLastingJoin(lab) : lab;
}

/**
 * As the RP, pimd never prunes a source that it has joined, as RFC 2362 had it. The short cut opens
 * only once it must have joined, and the source's link to it then stays in every tree.
 */
function withLastingJoin(lab) {
  lab.timeline.unshift(
    { at: '0s', 'link-down': 'short-cut' },
    { at: '7s', 'link-up': 'short-cut' },
  );
  for (const { tree } of lab.expect) tree?.links.push('first-rp');
  return lab;
}

/** Debian's pimd cannot be installed beside frr. Gives the folder of the program. */
async function unpackPimd() {
  const cwd = scratch();
  await execa('sh', ['-c', 'apt-get download pimd && dpkg -x pimd_*.deb .'], { cwd });
  return join(cwd, 'usr/sbin');
}

describe('on a stock kernel', () => {
  const out = scratch();
  let stderr = '';
  const stateOf = (name) => JSON.parse(readFileSync(join(out, name, 'state.json'), 'utf8'));

  beforeAll(async () => {
    const [brisk, slow] = [BRISK, SLOW].map((labs) => {
      const folder = scratch();
      for (const [name, lab] of Object.entries(labs))
        copyFileSync(labFile(lab), join(folder, `${name}.yaml`));
      return folder;
    });
    const both = 'one=$1 other=$2; shift 2; "$@" "$one" & "$@" "$other"; wait';
    const run = [process.execPath, CLI, 'run', '--out', out];
    const env = { PATH: `${process.env.PATH}:${await unpackPimd()}` };
    ({ stderr } = await onStockKernel(['sh', '-c', both, 'sh', brisk, slow, ...run], { env }));
  });

  it.each(Object.keys({ ...BRISK, ...SLOW }))('%s passes', (name) => {
    const result = readResult(join(out, name));
    expect(result?.checks.filter((check) => !check.passed) ?? [stderr]).toEqual([]);
    expect(result.verdict).toBe('pass');
  });

  it("records each daemon's version and tables", () => {
    const { frr } = stateOf('frr-as-rp').rp;
    expect(frr.version).toMatch(/^\d+\.\d+/);
    expect(frr.rps['10.255.0.2']).toMatchObject([{ iAmRP: true }]);
    const { pimd } = stateOf('pimd-as-rp').rp;
    expect(pimd.version).toMatch(/^\d+\.\d+/);
    expect(pimd.neighbours).toEqual(['10.0.1.1', '10.0.2.2']);
  });

  it("appends to FRR's log after a restart", () => {
    const log = readFileSync(join(out, 'frr-faults/nodes/frr/zebra.log'), 'utf8');
    expect(log.match(/zebra \S+ starting/g)).toHaveLength(2);
  });
});
