import { PassThrough } from 'node:stream';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { ContainerExec } from '../../orchestrator/containers/container-exec.js';

/** What each daemon says of an exec before it has ended, in turn. */
const BEFORE_THE_END = {
  Docker: (Pid) => [
    { Running: false, ExitCode: null, Pid: 0 },
    { Running: true, ExitCode: null, Pid },
  ],
  Podman: (Pid) => [{ Running: true, ExitCode: 0, Pid }],
};

/** `closed` says when the exec's stream closes. */
function execWith(inspect, closed) {
  const handle = { start: () => new PassThrough(), inspect };
  const daemon = { ask: async (_, request) => request({}), copyOutput: () => closed };
  const container = { daemon, handle: { exec: () => handle } };
  return new ContainerExec(Promise.resolve(container), ['program'], {}, {});
}

it.each(Object.keys(BEFORE_THE_END))(
  'gives the real status of a command that outlives its stream on %s',
  async (name) => {
    const states = [...BEFORE_THE_END[name](0), { Running: false, ExitCode: 7, Pid: 0 }];
    expect(await execWith(() => states.shift(), Promise.resolve()).exited).toBe(7);
  },
);

it.each(Object.keys(BEFORE_THE_END))('stops a running command on %s', async (name) => {
  const program = execa('sleep', ['10'], { detached: true, reject: false });
  const states = BEFORE_THE_END[name](program.pid);
  execWith(() => states.shift(), new Promise(() => {})).stop('SIGTERM');
  expect((await program).signal).toBe('SIGTERM');
});
