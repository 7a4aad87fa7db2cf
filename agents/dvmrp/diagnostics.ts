/** Answers Ask Neighbors2, as `mrinfo` sends it (appendix B). */
import type { Ipv4Packet } from '../core/ipv4.js';
import { MAX_TTL } from '../core/ipv4.js';
import { CONTROL_TOS } from '../core/traffic-control.js';
import { INTERFACE_FLAG, type ListedInterface } from './formats/neighbours.js';
import type { DvmrpInterface } from './interface.js';
import { CAPABILITY, DVMRP_PROTOCOL, encodeDvmrp } from './messages.js';
import type { Router } from './router.js';

const CAPABILITIES = CAPABILITY.prune | CAPABILITY['generation-id'] | CAPABILITY.netmask;

export function answerNeighbours(router: Router, request: Ipv4Packet): void {
  const interfaces = router.interfaces.map(listed);
  router.ports.packets.send({
    source: request.destination,
    destination: request.source,
    protocol: DVMRP_PROTOCOL,
    ttl: MAX_TTL,
    tos: CONTROL_TOS,
    payload: encodeDvmrp({ type: 'neighbours', capabilities: CAPABILITIES, interfaces }),
  });
}

function listed({ link, neighbours }: DvmrpInterface): ListedInterface {
  const isLeaf = neighbours.size === 0;
  return {
    address: link.address,
    metric: link.cost,
    threshold: 1,
    flags: (link.up ? 0 : INTERFACE_FLAG.down) | (isLeaf ? INTERFACE_FLAG.leaf : 0),
    // Appendix C: mrinfo needs 0.0.0.0 where there is no neighbour.
    neighbours: isLeaf ? [0] : [...neighbours.keys()],
  };
}
