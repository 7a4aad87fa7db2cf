import { join } from 'node:path';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import { chainLab } from '../support/labs.js';
import { labFile, ROOT, readResult, scratch } from '../support/testbed.js';

const treeOf = (links) => ({ during: ['300ms', '700ms'], tree: { flow: 'video', links } });
const SOUND = treeOf(['src-r1', 'r1-r2', 'r2-rx']);

async function runBlocked(checks) {
  const send = { flow: 'video', host: 'src', to: '239.1.1.1', rate: '100pps', for: '600ms' };
  const lab = chainLab({ expect: checks, duration: '800ms' });
  lab.timeline[1] = { at: '100ms', send };
  const folder = scratch();
  const script = [join(ROOT, 'test/support/block-agents.js'), labFile(lab), folder, '0'];
  await execa('unshare', ['--user', '--map-root-user', '--net', process.execPath, ...script]);
  return readResult(folder);
}

describe.concurrent('when the agents get no time for the first second', () => {
  it('a sound lab is inconclusive, and the run names the remedy', async ({ expect }) => {
    const { verdict, checks } = await runBlocked([SOUND]);
    expect(verdict).toBe('inconclusive');
    expect(checks[0].observed).toMatch(/missing: .*the agents ran late for .*free the machine/);
  });

  it('a check that no machine would pass still fails', async ({ expect }) => {
    const { verdict, checks } = await runBlocked([SOUND, treeOf(['src-r1', 'r2-rx'])]);
    expect(verdict).toBe('fail');
    expect(checks.slice(0, 2).map(({ inconclusive }) => inconclusive)).toEqual([true, undefined]);
    expect(checks[1].observed).toContain('it fails in virtual time too');
  });
});
