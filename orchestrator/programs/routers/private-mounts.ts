import type { Command } from '../../lab/plan.js';

/** Takes pairs of paths up to `--`, and then the command. No word is read as code. */
const MOUNT_AND_RUN =
  'while [ "$1" != -- ]; do mount -n --bind "$1" "$2" || exit; shift 2; done; shift; exec "$@"';

/**
 * Wraps a command whose paths are compiled in, so that it alone sees our files in their place.
 * `mounts` gives our file or folder for each such path, and is applied in order.
 */
export function withPrivateMounts(
  mounts: Readonly<Record<string, string>>,
  command: Command,
): Command {
  const pairs = Object.entries(mounts).flatMap(([path, ours]) => [ours, path]);
  return ['unshare', '--mount', 'sh', '-c', MOUNT_AND_RUN, 'sh', ...pairs, '--', ...command];
}
