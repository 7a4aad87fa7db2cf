import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { execa } from 'execa';

/**
 * Stands in for the user's machine: a user and network namespace of the test's own, whose limits
 * and firewall the test may set, and in which it can count what a run leaves behind.
 */
export async function privateMachine(onTestFinished) {
  const holder = execa('unshare', ['--user', '--map-root-user', '--net', 'sh', '-c', 'echo; cat']);
  onTestFinished(async () => {
    holder.stdin.end();
    await holder;
  });
  await once(holder.stdout, 'data');
  const mark = `TESTBED_TEST_MARK=${randomUUID()}`;
  const enter = [`--target=${holder.pid}`, '--user', '--net', '--preserve-credentials'];
  const prefix = ['nsenter', ...enter, 'env', mark];
  const exec = (words, options = {}) => execa(prefix[0], [...prefix.slice(1), ...words], options);
  return {
    /** Runs a command as this machine's root. */
    prefix,
    /** Runs it with no capability but the one that mapping the user to root takes. */
    unprivileged: [...prefix, 'setpriv', '--bounding-set=-all,+setfcap'],
    exec,
    setLimit: (name, value) => exec(['tee', `/proc/sys/user/${name}`], { input: `${value}` }),
    interfaces: () => readFileSync(`/proc/${holder.pid}/net/dev`, 'utf8').match(/\S+(?=:)/g),
    processes: () => readdirSync('/proc').filter((pid) => environmentOf(pid).includes(mark)),
  };
}

function environmentOf(pid) {
  try {
    return /^\d+$/.test(pid) ? readFileSync(`/proc/${pid}/environ`, 'utf8') : '';
  } catch {
    return '';
  }
}
