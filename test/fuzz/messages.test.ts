/** Real messages of whole labs are damaged, given good checksums again, and fed to decoders and agents. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from 'vitest';
import { readUint16, writeUint16 } from '../../agents/core/bytes.js';
import { SIGNALLING_VCI } from '../../agents/core/cells.js';
import { storeChecksum } from '../../agents/core/checksum.js';
import { decodeIpv4, encodeIpv4 } from '../../agents/core/ipv4.js';
import { storeFletcher } from '../../agents/ospf/formats/fletcher.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { NodeAgents } from '../../orchestrator/run/node-agents.js';
import { FUZZ_SEED, fuzzCount, Mutator, Tally } from '../support/fuzz.js';
import { simulate } from '../support/simulate.js';
import { ROOT } from '../support/testbed.js';

const LABS = {
  igmp: ['igmp/version-mixing', 'igmp/source-filters'],
  pim: ['pim/assert', 'pim/bsr-failover', 'first-tree'],
  dvmrp: ['dvmrp/lost-graft', 'dvmrp/designated-forwarder'],
  ospf: ['ospf/forward-tree', 'ospf/designated-router'],
  rsvp: ['rsvp/killer-reservation', 'rsvp/channel-change', 'rsvp/guaranteed'],
  atm: ['atm/leaf-shortcut', 'atm/root-shortcut', 'atm/classical-multicast'],
  multigrip: ['multigrip/new-paths', 'multigrip/refusal'],
  'centre-tree': ['centre-tree/take-turns', 'centre-tree/rp-auto'],
};

const COPIES = 4;
const IP_PROTOCOL = { rsvp: 46, ospf: 89 };

const { receive, receivePdu } = NodeAgents.prototype;
afterEach(() => Object.assign(NodeAgents.prototype, { receive, receivePdu }));

describe.each(Object.entries(LABS))('damaged messages of %s', (key, labs) => {
  it('make no decoder throw and no running agent fail', async () => {
    const protocol = PROTOCOLS.find((each) => each.key === key);
    const tally = new Tally();
    for (let round = 0; round < fuzzCount(1); round++) {
      const lab = labs[round % labs.length];
      damageArrivals(protocol, new Mutator(`${key} ${round}`), tally);
      const text = readFileSync(join(ROOT, 'topologies', `${lab}.yaml`), 'utf8');
      const { events } = await simulate(text, { seed: FUZZ_SEED + round });
      const fault = events.find(({ type }) => type === 'fault');
      expect.soft(fault?.stack, `${lab}, round ${round}`).toBeUndefined();
    }
    const counts = tally.close(key);
    expect(counts.delivered).toBeGreaterThan(20);
    expect(counts.decoded).toBeGreaterThan(counts['bad-checksum'] ?? 0);
    expect(counts.truncated).toBeGreaterThan(0);
  });
});

/**
 * Damaged copies arrive just before a message. They grow rarer for each type, since damage begets
 * answers, and so that agents get as far as their later states.
 */
function damageArrivals(protocol, mutator, tally) {
  const eagerness = mutator.pick([2, 6, 12]);
  const seen = new Tally();
  const copiesOf = (original, damage, decode) => {
    const { ok, value } = decode(original);
    seen.add(value?.type);
    if (!ok || mutator.below(seen.counts[value?.type]) >= eagerness) return [];
    return Array.from({ length: COPIES }, () => {
      const copy = damage(original);
      const decoded = decode(copy);
      tally.add(decoded.ok ? 'decoded' : decoded.reason);
      tally.add('delivered');
      return copy;
    });
  };
  // In a cloud, RSVP's messages carry objects of ATM's.
  const inIp = protocol.describe ? protocol : PROTOCOLS.find(({ key }) => key === 'rsvp');
  NodeAgents.prototype.receive = function (bytes, index) {
    const { value: packet } = decodeIpv4(bytes);
    if (packet?.protocol === inIp.ipProtocol) {
      const copies = copiesOf(packet, (each) => damagedPacket(each, mutator), inIp.describe);
      for (const copy of copies) receive.call(this, encodeIpv4(copy), index);
    }
    receive.call(this, bytes, index);
  };
  NodeAgents.prototype.receivePdu = function (channel, pdu) {
    const decode = (bytes) => protocol.describePdu(bytes, channel.vci === SIGNALLING_VCI);
    const copies = copiesOf(pdu, (each) => mutator.bytes(each), decode);
    for (const each of [...copies, pdu]) receivePdu.call(this, channel, each);
  };
}

function damagedPacket(packet, mutator) {
  const payload = mutator.bytes(packet.payload);
  if (packet.protocol === IP_PROTOCOL.ospf) repairOspf(payload);
  else if (payload.length >= 4) {
    if (packet.protocol === IP_PROTOCOL.rsvp) writeUint16(payload, 6, payload.length);
    storeChecksum(payload, 2);
  }
  const odd = mutator.pick([0, packet.source + 1, packet.source, packet.destination, 0xffffffff]);
  const header = mutator.pick([{ source: odd }, { destination: odd }, ...Array(10).fill({})]);
  return { ...packet, ...header, payload };
}

/** RFC 2328 A.3.1, A.3.5 and A.4.1: each LSA of an update has a length and a checksum too. */
function repairOspf(packet) {
  if (packet.length < 24) return;
  for (let at = 28; packet[1] === 4 && at + 20 <= packet.length; ) {
    const length = Math.max(20, readUint16(packet, at + 18));
    storeFletcher(packet.subarray(at, at + length));
    at += length;
  }
  writeUint16(packet, 2, packet.length);
  storeChecksum(packet.fill(0, 16, 24), 12);
}
