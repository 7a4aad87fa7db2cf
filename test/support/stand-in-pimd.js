/** Stands in for pimd 3, which ignores SIGUSR1 and answers on a socket. It routes nothing. */
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';

const words = process.argv.slice(2);
const flag = (key) => words.find((word) => word.startsWith(`${key}=`)).split('=')[1];

const DUMP = `
Virtual Interface Table
VIF  Local Address    Subnet              Thresh  Flags      Neighbors=
  0  10.0.0.2         10/24                    1  PIM        10.0.0.7       
                                                             10.0.0.8       
  1  10.0.1.1         10.0.1/24                1  DR NO-NBR

Number of Groups: 0
Number of Cache MIRRORs: 0

Current BSR address: 0.0.0.0
`;

if (words.includes('--version')) {
  console.log('pimd version 3.0-stand-in');
} else {
  process.on('SIGUSR1', () => {});
  const server = createServer((socket) =>
    socket.once('data', (command) => socket.end(`${command}` === 'show compat detail' ? DUMP : '')),
  );
  server.listen(flag('--ipc'), () => writeFileSync(flag('--pidfile'), `${process.pid}\n`));
}
