import { closeSync, openSync } from 'node:fs';
import { connect } from 'node:net';

/** An answer ends with three zero bytes and a status. */
const TRAILER_BYTES = 4;

/** Runs one command on an FRR daemon's console socket, as vtysh does. */
export async function askFrr(
  folder: string,
  daemon: string,
  command: string,
  signal: AbortSignal,
): Promise<string> {
  signal.throwIfAborted();
  // A socket's path holds 107 bytes, and the folder's own may be longer.
  const descriptor = openSync(folder, 'r');
  const socket = connect(`/proc/self/fd/${descriptor}/${daemon}.vty`);
  const giveUp = (): void => void socket.destroy(new Error(`\`${command}\` got no reply`));
  signal.addEventListener('abort', giveUp);
  try {
    socket.write(`${command}\0`);
    let answer = '';
    for await (const text of socket.setEncoding('utf8')) {
      answer += text;
      if (answer.slice(-TRAILER_BYTES, -1) !== '\0\0\0') continue;
      const output = answer.slice(0, -TRAILER_BYTES);
      if (answer.endsWith('\0')) return output;
      throw new Error(`\`${command}\` failed: ${output.trim()}`);
    }
    throw new Error('it closed its console');
  } finally {
    signal.removeEventListener('abort', giveUp);
    socket.destroy();
    closeSync(descriptor);
  }
}
