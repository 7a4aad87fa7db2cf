/** Finds the IPv4 packet in a frame of any link type that we read. */
import { ByteReader } from '../../agents/core/bytes.js';
import { type Decoded, decoding, Undecodable } from '../../agents/core/decoding.js';
import { ETHERNET_OFFSET, ETHERTYPE_IPV4 } from './ethernet.js';
import { LINK_TYPE } from './pcapng-format.js';
import { holdsIpv4, SUN_ATM_IP_OFFSET } from './sun-atm.js';

/** IEEE 802.1Q, 802.1ad, and the tag that switches used for stacking before 802.1ad. */
const VLAN_ETHERTYPES: ReadonlySet<number> = new Set([0x8100, 0x88a8, 0x9100]);

/** Up to here, the field is an IEEE 802.3 length. */
const MAX_ETHERNET_LENGTH = 1500;

const ETHERTYPE_NAMES: ReadonlyMap<number, string> = new Map([
  [0x0806, 'ARP'],
  [0x86dd, 'IPv6'],
  [0x8847, 'MPLS'],
  [0x88cc, 'LLDP'],
  [0x9000, 'Ethernet loopback'],
]);

const COOKED_BYTES_BEFORE_TYPE = 14;
const COOKED_V2_BYTES_AFTER_TYPE = 18;

/** AF_INET, which is written in the byte order of the machine that captured. */
const LOOPBACK_IPV4: ReadonlySet<number> = new Set([2, 0x02000000]);

/** A frame that holds something else is `unsupported`, and the detail names what. */
export function ipv4Of(linkType: number, frame: Uint8Array): Decoded<Uint8Array> {
  return decoding(() => {
    const reader = new ByteReader(frame);
    skipLinkHeader(linkType, reader);
    const packet = reader.rest();
    const version = new ByteReader(packet).uint8() >> 4;
    if (version !== 4) throw new Undecodable('unsupported', `IPv${version}`);
    return packet;
  });
}

function skipLinkHeader(linkType: number, reader: ByteReader): void {
  switch (linkType) {
    case LINK_TYPE.ethernet:
      reader.skip(ETHERNET_OFFSET.type);
      skipTags(reader.uint16(), reader);
      return;
    case LINK_TYPE.linuxCooked:
      reader.skip(COOKED_BYTES_BEFORE_TYPE);
      skipTags(reader.uint16(), reader);
      return;
    case LINK_TYPE.linuxCookedV2: {
      const etherType = reader.uint16();
      reader.skip(COOKED_V2_BYTES_AFTER_TYPE);
      skipTags(etherType, reader);
      return;
    }
    case LINK_TYPE.bsdLoopback:
    case LINK_TYPE.openBsdLoopback:
      if (LOOPBACK_IPV4.has(reader.uint32())) return;
      throw new Undecodable('unsupported', 'loopback other than IPv4');
    case LINK_TYPE.sunAtm:
      if (holdsIpv4(reader.bytes(SUN_ATM_IP_OFFSET))) return;
      throw new Undecodable('unsupported', 'ATM other than IPv4');
    case LINK_TYPE.rawIp:
    case LINK_TYPE.oldRawIp:
    case LINK_TYPE.ipv4:
      return;
    default:
      throw new Undecodable('unsupported', `link type ${linkType}`);
  }
}

function skipTags(outerType: number, reader: ByteReader): void {
  let etherType = outerType;
  while (VLAN_ETHERTYPES.has(etherType)) {
    reader.skip(2);
    etherType = reader.uint16();
  }
  if (etherType !== ETHERTYPE_IPV4) throw new Undecodable('unsupported', nameOf(etherType));
}

function nameOf(etherType: number): string {
  if (etherType <= MAX_ETHERNET_LENGTH) return 'IEEE 802.2 LLC';
  return ETHERTYPE_NAMES.get(etherType) ?? `EtherType 0x${etherType.toString(16).padStart(4, '0')}`;
}
