import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { parse } from 'yaml';
import { ROOT, scratch } from './testbed.js';

/** They only note what they were asked, so that no test changes this machine. */
const STAND_INS = {
  sudo: 'echo "$*" >> "$RUNNER_TEMP/sudo.log"; [ -z "$SUDO_REFUSAL" ] || { echo "$SUDO_REFUSAL" >&2; exit 1; }',
  sysctl: '[ "$1" = -n ] && [ -n "$RESTRICTION" ] && echo "$RESTRICTION"',
};

/** Runs the action's main step as GitHub's runner would, in a workspace that holds `files`. */
export async function runAction(inputs, files, { actionPath = ROOT, env = {}, prefix = [] } = {}) {
  const action = parse(readFileSync(join(actionPath, 'action.yml'), 'utf8'));
  const step = action.runs.steps.find(({ id }) => id === 'labs');
  const [workspace, temporary, programs] = [scratch(), scratch(), scratch()];
  mkdirSync(join(workspace, 'labs'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(workspace, name), text);
  for (const [name, script] of Object.entries(STAND_INS)) {
    writeFileSync(join(programs, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  const given = Object.entries(step.env).map(([variable, expression]) => {
    const [, name] = /^\$\{\{ inputs\.([\w-]+) \}\}$/.exec(expression);
    return [variable, inputs[name] ?? action.inputs[name].default ?? ''];
  });
  const [command, ...words] = [...prefix, 'bash', '-eo', 'pipefail', '-c', step.run];
  const { exitCode, stdout } = await execa(command, words, {
    cwd: workspace,
    reject: false,
    env: {
      ...Object.fromEntries(given),
      ...env,
      PATH: [programs, process.env.PATH].join(delimiter),
      GITHUB_ACTION_PATH: actionPath,
      GITHUB_WORKSPACE: workspace,
      GITHUB_OUTPUT: join(temporary, 'output'),
      GITHUB_STEP_SUMMARY: join(temporary, 'summary'),
      RUNNER_TEMP: temporary,
    },
  });
  const read = (name) => readFileSync(join(temporary, name), { encoding: 'utf8', flag: 'a+' });
  return {
    exitCode,
    /** What the runner would read as commands. */
    commands: stdout.replace(/^::stop-commands::(\S+)$.*?^::\1::$/gms, '').match(/^.+$/gm) ?? [],
    summary: read('summary'),
    folder: /^folder=(.*)$/m.exec(read('output'))?.[1],
    sudo: read('sudo.log').match(/^.+$/gm) ?? [],
  };
}
