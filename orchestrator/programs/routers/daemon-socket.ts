import { closeSync, openSync } from 'node:fs';
import { connect, type Socket } from 'node:net';

/** Lends `talk` a connection, as text, to a daemon's socket in `folder`. */
export async function withSocket<Answer>(
  folder: string,
  name: string,
  talk: (socket: Socket) => Promise<Answer>,
): Promise<Answer> {
  // A socket's path holds 107 bytes, and the folder's own may be longer.
  const descriptor = openSync(folder, 'r');
  const socket = connect(`/proc/self/fd/${descriptor}/${name}`).setEncoding('utf8');
  try {
    return await talk(socket);
  } finally {
    socket.destroy();
    closeSync(descriptor);
  }
}
