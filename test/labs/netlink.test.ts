import { join } from 'node:path';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import { UNSHARE_FLAGS } from '../../orchestrator/run/user-namespace.js';
import { ROOT } from '../support/testbed.js';

const SCRIPT = join(ROOT, 'test/support/interrupted-dump.js');

const listWhileDeleting = (count) =>
  execa('unshare', [...UNSHARE_FLAGS, process.execPath, SCRIPT, `${count}`], { reject: false });

describe.concurrent('a netlink dump that a change interrupts', () => {
  it('is asked for again, so that it misses nothing', async ({ expect }) => {
    const { stdout, stderr } = await listWhileDeleting(1);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual(Array.from({ length: 1999 }, (_, index) => index + 1));
  });

  it('ends with an error if the changes never stop', async ({ expect }) => {
    const { stderr } = await listWhileDeleting(2000);
    expect(stderr).toContain('cannot list the addresses: EINTR (the list changed');
  });
});
