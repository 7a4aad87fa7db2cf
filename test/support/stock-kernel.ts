import { join } from 'node:path';
import { execa } from 'execa';
import { CLI, labFile, ROOT, readResult, scratch } from './testbed.js';

const STOCK_KERNEL = [process.execPath, join(ROOT, 'dist/scripts/stock-kernel.js')];

/** Starts a command on a kernel with mroute and netem. The options are execa's. */
export function onStockKernel(words, options = {}) {
  const [command, ...rest] = [...STOCK_KERNEL, ...words];
  return execa(command, rest, { reject: false, cwd: scratch(), ...options });
}

/**
 * Runs labs, given as paths or objects, in one boot and one process. Gives what `run` does for each.
 * A lab that the machine refuses ends the process, and those after it have no result.
 */
export async function runOnStockKernel(labs, flags = [], options = {}) {
  const out = join(scratch(), 'runs');
  const words = ['run', ...labs.map(labFile), '--json', '--out', out, ...flags];
  const { exitCode, stdout, stderr } = await onStockKernel(
    [process.execPath, CLI, ...words],
    options,
  );
  const names = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line).lab);
  return labs.map((_, index) => {
    const folder = labs.length === 1 ? out : join(out, folderName(names, index));
    const result = readResult(folder);
    const failures = result?.checks.filter((check) => !check.passed) ?? [stderr];
    return { exitCode, stderr, folder, result, failures };
  });
}

/** Labs of one name get the folders NAME, NAME-2 and so on. */
function folderName(names, index) {
  const count = names.slice(0, index + 1).filter((name) => name === names[index]).length;
  const base = `${names[index]}`.replace(/[^\p{L}\p{N}_-]+/gu, '_');
  return count > 1 ? `${base}-${count}` : base;
}
