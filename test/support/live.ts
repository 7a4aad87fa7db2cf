import { join } from 'node:path';
import { labFile, scratch, testbed } from './testbed.js';

/** One user's terminal, with live labs of its own. Those that a test leaves up are taken down. */
export function liveSession({ onTestFinished, expect }, prefix = []) {
  const cwd = scratch();
  const registry = join(cwd, 'live');
  const withRegistry = [...prefix, 'env', `TESTBED_LIVE_DIR=${registry}`];
  const start = (words, options = {}) =>
    testbed(Array.isArray(words) ? words : words.split(' '), {
      prefix: withRegistry,
      cwd,
      ...options,
    });
  /** Gives the output of a command that must succeed. */
  const ok = async (words) => {
    const { exitCode, stdout, stderr } = await start(words);
    expect(exitCode, `${words}: ${stdout}${stderr}`).toBe(0);
    return stdout;
  };
  const json = async (words) => JSON.parse(await ok(`${words} --json`));
  onTestFinished(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    for (const { name } of await json('list')) await start(['down', name]);
  });
  return {
    cwd,
    registry,
    prefix: withRegistry,
    start,
    ok,
    json,
    up: (lab, ...flags) => ok(['up', labFile(lab), ...flags]),
  };
}
