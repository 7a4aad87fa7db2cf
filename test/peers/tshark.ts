import { join } from 'node:path';
import { execa } from 'execa';

const IGMP_TYPES = { 17: 'query', 18: 'report', 22: 'report', 34: 'report', 23: 'leave' };
const PIM_TYPES = {
  0: 'hello',
  1: 'register',
  2: 'register-stop',
  3: 'join-prune',
  4: 'bootstrap',
  5: 'assert',
  8: 'candidate-rp',
  14: 'extended',
};
const DVMRP_TYPES = { 1: 'probe', 2: 'report', 7: 'prune', 8: 'graft', 9: 'graft-ack' };
const OSPF_TYPES = ['', 'hello', 'database-description', 'ls-request', 'ls-update', 'ls-ack'];
const RSVP_TYPES = [
  '',
  'path',
  'resv',
  'path-err',
  'resv-err',
  'path-tear',
  'resv-tear',
  'resv-conf',
];
const Q2931_TYPES = {
  2: 'call-proceeding',
  5: 'setup',
  7: 'connect',
  15: 'connect-ack',
  77: 'release',
  90: 'release-complete',
  128: 'add-party',
  129: 'add-party-ack',
  130: 'add-party-reject',
  131: 'drop-party',
  132: 'drop-party-ack',
  144: 'leaf-setup-failure',
  145: 'leaf-setup-request',
};
const ATMARP_TYPES = { 1: 'arp-request', 2: 'arp-reply', 10: 'arp-nak' };
const CHECKSUMS = ['ip', 'udp', 'igmp', 'dvmrp'].map((name) => `${name}.checksum.status`);
const FIELDS = [
  'ospf.msg',
  'dvmrp.v3.code',
  'igmp.type',
  'pim.type',
  'pim.register_flag.null_register',
  'rsvp.msg',
  'q2931.message_type',
  'arp.opcode',
  'sscop.type',
  '_ws.malformed',
];
const STATUS_FIELDS = [...CHECKSUMS, 'pim.cksum.status'];
const [BAD, GOOD] = ['0', '1'];

async function dissect(folder) {
  const { stdout } = await execa('tshark', [
    ...['-r', join(folder, 'trace.pcapng'), '-T', 'fields'],
    ...['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'],
    ...[...FIELDS, ...STATUS_FIELDS].flatMap((field) => ['-e', field]),
  ]);
  return stdout.split('\n').map((line, index) => {
    const [ospf, dvmrp, igmp, pim, isNull, rsvp, q2931, arp, sscop, malformed, ...statuses] =
      line.split('\t');
    const pimType = ['1', 'True'].includes(isNull) ? 'null-register' : PIM_TYPES[pim];
    const type =
      (igmp && `igmp.${IGMP_TYPES[Number(igmp)]}`) ||
      (ospf && `ospf.${OSPF_TYPES[ospf]}`) ||
      (dvmrp && `dvmrp.${DVMRP_TYPES[Number(dvmrp)]}`) ||
      (pim && `pim.${pimType}`) ||
      (rsvp && `rsvp.${RSVP_TYPES[rsvp]}`) ||
      (q2931 && `atm.${Q2931_TYPES[Number(q2931)]}`) ||
      (arp && `atm.${ATMARP_TYPES[arp]}`);
    return {
      number: index + 1,
      type,
      malformed,
      hasNoChecksum: Boolean(arp || sscop),
      statuses: statuses.join().split(','),
    };
  });
}

/** tshark finds the run's trace well-formed, and counts its messages as the result does. */
export async function expectWellFormed({ folder, result }, expect) {
  const frames = await dissect(folder);
  const isSound = ({ malformed, hasNoChecksum, statuses }) =>
    !malformed && (hasNoChecksum || statuses.includes(GOOD)) && !statuses.includes(BAD);
  expect(frames.filter((frame) => !isSound(frame))).toEqual([]);

  const counts = {};
  for (const { type } of frames) if (type) counts[type] = (counts[type] ?? 0) + 1;
  // tshark knows MultiGRIP's messages only by their PIM type.
  const ours = {};
  for (const [name, count] of Object.entries(result.messages)) {
    // It does not know those of centre trees at all.
    if (name.startsWith('centre-tree.')) continue;
    const type = name.startsWith('multigrip.') ? 'pim.extended' : name;
    ours[type] = (ours[type] ?? 0) + count;
  }
  expect(ours).toEqual(counts);
}
