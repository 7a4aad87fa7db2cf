/** Registers at the RP, and Register-Stops at the DR (RFC 7761 4.4). */
import { formatAddress } from '../core/address.js';
import { storeChecksum } from '../core/checksum.js';
import { decodeIpv4, headerLength, IPV4_OFFSET, type Ipv4Packet } from '../core/ipv4.js';
import { singleGroup } from './formats/addresses.js';
import { type Register, type RegisterStop, registeredFlow } from './formats/register.js';
import { badGroup, badSource, type Refusal } from './refusal.js';
import type { Router } from './router.js';

const ECN_BITS = 3;

/**
 * packet_arrives_on_rp_tunnel of RFC 7761 4.4.2. At the RP, SwitchToSptDesired(S,G) is always
 * true: `spt-switchover` is about receivers' routers, and no source should register for ever.
 */
export function receiveRegister(
  router: Router,
  outer: Ipv4Packet,
  message: Register,
): Refusal | undefined {
  const { source, group } = registeredFlow(message);
  const refusal = badGroup(singleGroup(group)) ?? badSource(source) ?? badInnerPacket(message);
  if (refusal) return refusal;
  const stop: RegisterStop = { type: 'register-stop', group: singleGroup(group), source };
  if (outer.destination !== router.rpOf(group)) {
    router.unicast(outer.destination, outer.source, stop);
    return undefined;
  }

  const tree = router.sharedTree(group).sourceTree(source);
  const { keepalivePeriodMs, registerSuppressionTimeMs, registerProbeTimeMs } = router.settings;
  if (tree.sptBit || tree.inheritedOlist().length === 0) {
    router.unicast(outer.destination, outer.source, stop);
    const rpKeepalivePeriodMs = 3 * registerSuppressionTimeMs + registerProbeTimeMs;
    tree.keepalive.restart(Math.max(keepalivePeriodMs, rpKeepalivePeriodMs));
  } else {
    tree.keepalive.restart();
  }
  // An RP on the source's own link has the packet already, even if the Register is read first.
  if (message.type === 'register' && !tree.sptBit && !tree.directlyConnected) {
    tree.forwarder.receiveDecapsulated(withOuterEcn(message.packet, outer.tos));
  }
  return undefined;
}

export function receiveRegisterStop(
  router: Router,
  outer: Ipv4Packet,
  { group, source }: RegisterStop,
): Refusal | undefined {
  // RFC 7761 6.2. It also keeps a former RP from stopping the Registers to its successor.
  if (outer.source !== router.rpOf(group.address)) {
    return { reason: 'not-from-rp', detail: `Register-Stop for ${formatAddress(group.address)}` };
  }
  const sources = router.groups.get(group.address)?.sources;
  // RFC 7761 4.4.1: an old RP names no source, and means all that are active.
  const stopped = source === 0 ? (sources?.values() ?? []) : [sources?.get(source)];
  for (const tree of stopped) tree?.register.handle('register-stop');
  return undefined;
}

function badInnerPacket(message: Register): Refusal | undefined {
  if (message.type === 'null-register') return undefined;
  const inner = decodeIpv4(message.packet);
  return inner.ok ? undefined : { reason: inner.reason, detail: `in a Register: ${inner.detail}` };
}

/** RFC 7761 4.4.2: congestion marks on the tunnel carry over. The inner DSCP is kept. */
function withOuterEcn(packet: Uint8Array, outerTos: number): Uint8Array {
  const innerTos = packet[IPV4_OFFSET.tos] ?? 0;
  const tos = (innerTos & ~ECN_BITS) | (outerTos & ECN_BITS);
  if (tos === innerTos) return packet;
  const copy = new Uint8Array(packet);
  copy[IPV4_OFFSET.tos] = tos;
  storeChecksum(copy.subarray(0, headerLength(copy)), IPV4_OFFSET.checksum);
  return copy;
}
