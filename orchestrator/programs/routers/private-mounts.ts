import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  symlinkSync,
} from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type { Command } from '../../lab/plan.js';

export interface Mount {
  /** `rbind` brings along whatever is mounted below `source`. */
  readonly kind: 'bind' | 'rbind';
  readonly source: string;
  readonly target: string;
}

/** Takes three words for each mount up to `--`, and then the command. No word is read as code. */
const MOUNT_AND_RUN =
  'while [ "$1" != -- ]; do mount -n "--$1" "$2" "$3" || exit; shift 3; done; shift; exec "$@"';

/** Where a replaced folder's own entries are to be found. */
const ORIGINAL = '.original';

/**
 * Wraps a command whose paths are compiled in, so that it alone sees our files in their place.
 * The mounts are made in order.
 */
export function withPrivateMounts(mounts: readonly Mount[], command: Command): Command {
  const words = mounts.flatMap(({ kind, source, target }) => [kind, source, target]);
  return ['unshare', '--mount', 'sh', '-c', MOUNT_AND_RUN, 'sh', ...words, '--', ...command];
}

export function bind(source: string, target: string): Mount {
  return { kind: 'bind', source, target };
}

/**
 * The mounts after which all of `folders` exist, though none is made on the machine. The nearest
 * parent of a missing one is replaced by a folder in `workFolder` that has it, and links to the rest.
 */
export function mountsThatCreate(folders: readonly string[], workFolder: string): Mount[] {
  const replacements = new Map<string, string>();
  for (const folder of folders) {
    let nearest = folder;
    while (!existsSync(nearest)) nearest = dirname(nearest);
    if (nearest === folder) continue;
    const parent = realpathSync(nearest);
    const replacement = replacements.get(parent) ?? folderOfLinks(parent, workFolder);
    replacements.set(parent, replacement);
    mkdirSync(join(replacement, relative(nearest, folder)), { recursive: true });
  }
  return [...replacements].flatMap(([parent, replacement]): Mount[] => [
    { kind: 'rbind', source: parent, target: join(replacement, ORIGINAL) },
    { kind: 'rbind', source: replacement, target: parent },
  ]);
}

function folderOfLinks(original: string, workFolder: string): string {
  const folder = mkdtempSync(join(workFolder, 'links-'));
  mkdirSync(join(folder, ORIGINAL));
  for (const entry of readdirSync(original, { withFileTypes: true })) {
    const { name } = entry;
    const target = entry.isSymbolicLink()
      ? readlinkSync(join(original, name))
      : join(ORIGINAL, name);
    symlinkSync(target, join(folder, name));
  }
  return folder;
}
