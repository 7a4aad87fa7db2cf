import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { MachineError } from '../../errors.js';

/** Where packages and `make install` put them, which an ordinary user's PATH leaves out. */
const FRR_FOLDERS = ['/usr/lib/frr', '/usr/libexec/frr', '/usr/local/sbin', '/usr/sbin'];
const PIMD_FOLDERS = ['/usr/local/sbin', '/usr/sbin'];

/** The folder that holds FRR's zebra and pimd. */
export function findFrr(folders: readonly string[] = [...onPath(), ...FRR_FOLDERS]): string {
  const found = folders.find((folder) => holds(folder, 'zebra') && holds(folder, 'pimd'));
  if (found !== undefined) return found;
  throw new MachineError(
    `FRR's zebra and pimd are not on PATH, nor in ${FRR_FOLDERS.join(', ')}.\n` +
      'Install FRR (`sudo apt install frr`), or add the folder that holds both to PATH.',
  );
}

/** The path of the stand-alone pimd. FRR's daemon of the same name is the one beside a zebra. */
export function findPimd(folders: readonly string[] = [...onPath(), ...PIMD_FOLDERS]): string {
  const found = folders
    .filter((folder) => holds(folder, 'pimd'))
    .map((folder) => realpathSync(join(folder, 'pimd')))
    .find((path) => !holds(dirname(path), 'zebra'));
  if (found !== undefined) return found;
  throw new MachineError(
    `The stand-alone pimd is not on PATH, nor in ${PIMD_FOLDERS.join(', ')}.\n` +
      'Install it (`sudo apt install pimd`). That package removes FRR; to keep both, run\n' +
      '`apt-get download pimd && dpkg -x pimd_*.deb pimd` and add pimd/usr/sbin to PATH.',
  );
}

function onPath(): string[] {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.filter(Boolean).map((folder) => resolve(folder));
}

function holds(folder: string, program: string): boolean {
  try {
    accessSync(join(folder, program), constants.X_OK);
    return statSync(join(folder, program)).isFile();
  } catch {
    return false;
  }
}
