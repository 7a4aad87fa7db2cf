/** Stands in for FRR's zebra or pimd on a kernel with no mroute. It routes nothing. */
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';

const [name, ...words] = process.argv.slice(2);
const flag = (key) => words[words.indexOf(key) + 1];
const manner = name === 'pimd' ? process.env.STAND_IN : undefined;

if (words.includes('--version')) {
  console.log(`${name} version 8.4-stand-in`);
  process.exit();
}

console.log(`${name} read ${readFileSync(flag('--config_file'), 'utf8').split('\n')[0]}`);
if (manner === 'rejects') console.log('[EC 100663304] No such command on config line 3: ip pim');

function answer(command) {
  if (command === 'show version') return 'FRRouting 8.4-stand-in (router) on Linux.\n';
  if (command === 'show ip pim interface json') return JSON.stringify(networkInterfaces());
  if (command === 'show ip mroute json' && manner === 'dies') {
    console.log('Received signal 11');
    process.exit(1);
  }
  return '{}';
}

createServer((socket) => {
  socket.on('data', (bytes) => socket.write(`${answer(`${bytes}`.slice(0, -1))}\0\0\0\0`));
  socket.on('error', () => {});
}).listen(`${flag('--vty_socket')}/${name}.vty`);
