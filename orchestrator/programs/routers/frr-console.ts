import { withSocket } from './daemon-socket.js';

/** An answer ends with three zero bytes and a status. */
const TRAILER_BYTES = 4;

/** Runs commands on an FRR daemon's console socket, as vtysh does, and gives the last one's output. */
export async function askFrr(
  folder: string,
  daemon: string,
  commands: readonly string[],
  signal: AbortSignal,
): Promise<string> {
  signal.throwIfAborted();
  return withSocket(folder, `${daemon}.vty`, async (socket) => {
    const [first, ...waiting] = commands;
    let command = first;
    const giveUp = (): void => void socket.destroy(new Error(`\`${command}\` got no reply`));
    signal.addEventListener('abort', giveUp);
    try {
      socket.write(`${command}\0`);
      let answer = '';
      for await (const text of socket) {
        answer += text;
        if (answer.slice(-TRAILER_BYTES, -1) !== '\0\0\0') continue;
        const output = answer.slice(0, -TRAILER_BYTES);
        if (!answer.endsWith('\0')) throw new Error(`\`${command}\` failed: ${output.trim()}`);
        command = waiting.shift();
        if (command === undefined) return output;
        answer = '';
        socket.write(`${command}\0`);
      }
      throw new Error('it closed its console');
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  });
}
