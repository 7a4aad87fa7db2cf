import { hostOrder } from './attributes.js';
import type { Descriptors } from './descriptors.js';
import { FAMILY, openSocket, SOCKET_TYPE, setOption } from './socket.js';

const SOL_PACKET = 263;
const ADD_MEMBERSHIP = 1;
const ALL_MULTICAST = 2;

/**
 * A network card passes on only the groups that its kernel has joined. This opens it to all of
 * them, for as long as the socket lives. The socket itself, bound to no protocol, receives nothing.
 */
export function receiveAllMulticast(ifindexes: readonly number[], descriptors: Descriptors): void {
  const fd = descriptors.ownSlowToClose(openSocket(FAMILY.packet, SOCKET_TYPE.raw, 0));
  for (const ifindex of ifindexes) {
    setOption(fd, SOL_PACKET, ADD_MEMBERSHIP, hostOrder(ifindex, ALL_MULTICAST, 0, 0));
  }
}
