/** The socket filter that picks, from all that a node receives, what its agents must see. */
import { type Address, address } from '../../../../agents/core/address.js';
import { IPV4_OFFSET } from '../../../../agents/core/ipv4.js';
import { IGNORE, KEEP, LOAD, type Program, store, when } from '../../../linux/bpf.js';
import { PACKET_TYPE } from '../../../linux/packet-socket.js';

const FIRST_GROUP = address('224.0.0.0');
const FIRST_ROUTED_GROUP = address('224.0.1.0');

/** Loading from a packet costs the kernel ten times the memory that loading from a slot does. */
const SLOT = { source: 0, destination: 1, ifindex: 2 } as const;
const SOURCE = LOAD.memory(SLOT.source);
const DESTINATION = LOAD.memory(SLOT.destination);
const IFINDEX = LOAD.memory(SLOT.ifindex);

/** A flow that the agents have no use for on these interfaces. */
export interface MutedFlow {
  readonly source: Address;
  readonly group: Address;
  readonly ifindexes: readonly number[];
}

/** Keeps the agents' protocols, if intercepted or to a group or this node. Other packets go on. */
export function controlPart(
  ipProtocols: readonly number[],
  intercepted: readonly number[],
  own: readonly Address[],
): Program {
  const ifForUs = [
    ...when(DESTINATION, '>=', FIRST_GROUP, KEEP),
    ...own.flatMap((local) => when(DESTINATION, '==', local, KEEP)),
    ...IGNORE,
  ];
  return [
    ...when(LOAD.packetType, '==', PACKET_TYPE.otherHost, IGNORE),
    ...store(LOAD.word(IPV4_OFFSET.source), SLOT.source),
    ...store(LOAD.word(IPV4_OFFSET.destination), SLOT.destination),
    ...store(LOAD.ifindex, SLOT.ifindex),
    ...ipProtocols.flatMap((each) =>
      when(
        LOAD.byte(IPV4_OFFSET.protocol),
        '==',
        each,
        intercepted.includes(each) ? KEEP : ifForUs,
      ),
    ),
  ];
}

/** Keeps all routed multicast but the muted. */
export function dataPart(flows: readonly MutedFlow[]): Program {
  const ofMutedFlows = flows.flatMap(({ source, group, ifindexes }) => {
    const ifMuted = ifindexes.flatMap((ifindex) => when(IFINDEX, '==', ifindex, IGNORE));
    return when(SOURCE, '==', source, when(DESTINATION, '==', group, ifMuted));
  });
  const ifAlive = when(LOAD.byte(IPV4_OFFSET.ttl), '>', 1, [...ofMutedFlows, ...KEEP]);
  return [...when(DESTINATION, '>=', FIRST_ROUTED_GROUP, ifAlive), ...IGNORE];
}
