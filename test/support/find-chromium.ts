import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const LARGEST_SCRIPT_BYTES = 65_536;

/** A snap will not do: it has a /tmp of its own, so it cannot open the tests' reports. */
export function findChromium(folders = process.env.PATH.split(delimiter)) {
  const paths = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = paths.filter(existsSync).find((found) => !isSnap(found));
  if (!path) throw new Error('These tests need Chromium or Chrome on the PATH, and not as a snap.');
  return path;
}

/** A snap's command is a link to `snap`. Ubuntu's `chromium-browser` is a script that runs one. */
function isSnap(path) {
  if (basename(realpathSync(path)) === 'snap') return true;
  return (
    statSync(path).size < LARGEST_SCRIPT_BYTES && readFileSync(path, 'utf8').includes('/snap/bin/')
  );
}
