import { realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MachineError } from '../../../../orchestrator/errors.js';
import { findFrr, findPimd } from '../../../../orchestrator/programs/routers/find-daemons.js';
import { scratch } from '../../../support/testbed.js';

function folderWith(...programs) {
  const folder = realpathSync(scratch());
  for (const name of programs) writeFileSync(join(folder, name), '', { mode: 0o755 });
  return folder;
}

it("tells FRR's pimd from the stand-alone one, in either order and through a link", () => {
  const [frr, alone, linked] = [folderWith('zebra', 'pimd'), folderWith('pimd'), folderWith()];
  symlinkSync(join(frr, 'pimd'), join(linked, 'pimd'));
  expect(findFrr([alone, frr])).toBe(frr);
  expect(findPimd([linked, frr, alone])).toBe(join(alone, 'pimd'));
});

it('blames the machine for a missing daemon, and names its package', () => {
  const withoutFrr = () => findFrr([folderWith('pimd'), folderWith('zebra')]);
  const withoutPimd = () => findPimd([folderWith('zebra', 'pimd'), '/no/such/folder']);
  expect(withoutFrr).toThrow(MachineError);
  expect(withoutFrr).toThrow('apt install frr');
  expect(withoutPimd).toThrow(MachineError);
  expect(withoutPimd).toThrow('apt install pimd');
});
