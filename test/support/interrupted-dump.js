// Lists 2,000 addresses, and deletes the first between two parts of the list, as often as the
// argument says. Prints the addresses that it read, as numbers from 0. Needs a namespace of its own.
import { libc } from '../../dist/orchestrator/linux/libc.js';
import { LOOPBACK_IFINDEX } from '../../dist/orchestrator/linux/links.js';
import { Netlink } from '../../dist/orchestrator/linux/netlink.js';
import { readInterfaces } from '../../dist/orchestrator/linux/network-view.js';
import { addAddress } from '../../dist/orchestrator/linux/routing.js';

const FIRST = 0x0a00_0000;
const RTM = { newAddress: 20, deleteAddress: 21 };
const [reader, writer] = [new Netlink('route'), new Netlink('route')];
const addition = (index) => addAddress(LOOPBACK_IFINDEX, FIRST + index, 32);
for (let index = 0; index < 2000; index++) writer.exchange([addition(index)]);

let deleted = 0;
const { recv } = libc;
libc.recv = (fd, buffer, ...rest) => {
  const length = recv(fd, buffer, ...rest);
  const listsAddresses = length > 0 && buffer.readUInt16LE(4) === RTM.newAddress;
  if (listsAddresses && deleted < Number(process.argv[2])) {
    writer.exchange([{ ...addition(deleted++), type: RTM.deleteAddress, flags: 0 }]);
  }
  return length;
};

const loopback = readInterfaces(reader).find(({ isLoopback }) => isLoopback);
console.log(JSON.stringify(loopback.addresses.map(({ address }) => address - FIRST)));
