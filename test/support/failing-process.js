// Preloaded into the command, this makes a node's process fail as FAILURE says, such as "exit start".
import { writeSync } from 'node:fs';

const [manner, occasion] = process.env.FAILURE.split(' ');

if (process.argv[1]?.endsWith('node-main.js')) {
  const { emit } = process;
  process.emit = function (name, message, ...rest) {
    if (name !== 'message' || message.type !== occasion) {
      return emit.call(this, name, message, ...rest);
    }
    writeSync(2, 'last words\n');
    if (manner === 'hang') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
    process.exit(7);
  };
}
