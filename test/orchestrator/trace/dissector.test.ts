import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fragment } from '../../../agents/core/fragments.js';
import { PROTOCOLS } from '../../../agents/registry.js';
import { Dissector } from '../../../orchestrator/trace/dissector.js';
import { fuzzRuns } from '../../support/fuzz.js';
import { StagedRun, TOY, toyMessage } from '../checks/staged-run.js';
import { hex } from './capture-files.js';

const MACS = '01005e000001 020000000001';
const HEADERS = [
  ['Ethernet', 1, `${MACS} 0800`],
  ['a VLAN', 1, `${MACS} 8100 0064 0800`],
  ['stacked VLANs', 1, `${MACS} 88a8 0064 8100 00c8 0800`],
  ['Linux cooked', 113, '0002 0001 0006 0200000000010000 0800'],
  ['Linux cooked with a VLAN', 113, '0002 0001 0006 0200000000010000 8100 0064 0800'],
  ['Linux cooked v2', 276, '0800 0000 00000002 0001 02 06 0200000000010000'],
  ['raw IP', 101, ''],
  ['raw IPv4', 228, ''],
  ['little-endian BSD loopback', 0, '02000000'],
  ['big-endian BSD loopback', 0, '00000002'],
  ['OpenBSD loopback', 108, '00000002'],
];

function frameOf(bytes, more) {
  const frame = { interfaceIndex: 0, linkType: 101, timeMs: 0, originalLength: bytes.length };
  return { ...frame, bytes, ...more };
}

function dissect(bytes, more) {
  return new Dissector([TOY]).dissect(frameOf(bytes, more));
}

describe('the dissector', () => {
  it.each(HEADERS)('finds a padded message in %s', (_, linkType, header) => {
    const bytes = Buffer.concat([hex(header), toyMessage(0), Buffer.alloc(9)]);
    expect(dissect(bytes, { linkType })).toMatchObject({ type: 'toy.hello', source: 1 });
  });

  it.each([
    ['ARP', 1, hex(`${MACS} 0806 00`)],
    ['IEEE 802.2 LLC', 1, hex(`${MACS} 0026 424203`)],
    ['EtherType 0x88b5', 1, hex(`${MACS} 88b5`)],
    ['IPv6', 101, hex('60000000')],
    ['link type 105', 105, hex('00')],
    ['EIGRP', 101, hex('45000014 00000000 0158 0000 0a000001 e0000005')],
    ['IP protocol 254', 101, hex('45000014 00000000 01fe 0000 0a000001 e0000005')],
    ['flow data', 101, new StagedRun().data(0, 64)],
    ['cut short', 1, hex(MACS)],
  ])('names %s', (name, linkType, bytes) => {
    expect(dissect(bytes, { linkType })).toEqual({ kind: 'other', name });
  });

  it('tells unsupported from malformed, and both from a short capture', () => {
    expect(dissect(toyMessage(2))).toMatchObject({
      type: 'toy.unsupported',
      fields: { reason: 'unsupported', detail: 'type 2' },
    });
    expect(dissect(toyMessage(9)).type).toBe('toy.malformed');
    const cut = toyMessage(0).subarray(0, 24);
    expect(dissect(cut).type).toBe('toy.malformed');
    expect(dissect(cut, { originalLength: 28 })).toMatchObject({
      type: 'toy.truncated',
      fields: { detail: 'the capture kept 24 of 28 bytes' },
    });
  });

  it('leaves an unsupported message to another protocol on the same number', () => {
    const value = { type: 'guest.probe', fields: {} };
    const guest = { ...TOY, key: 'guest', describe: () => ({ ok: true, value }) };
    expect(new Dissector([TOY, guest]).dissect(frameOf(toyMessage(2))).type).toBe('guest.probe');
  });

  it.each([
    ['dvmrp', '1301 0000 000e ff03'],
    ['igmp', '2200 0000 0000 0001'],
    ['igmp', ''],
  ])('gives a cut message of IP protocol 2 to %s when it begins "%s"', (protocol, kept) => {
    const bytes = hex(`45c00024 00000000 0102 0000 0a000001 e0000004 ${kept}`);
    const found = new Dissector(PROTOCOLS).dissect(frameOf(bytes, { originalLength: 36 }));
    expect(found.type).toBe(`${protocol}.truncated`);
  });

  it('decodes past an IP checksum that was left to the network card, and says so', () => {
    const found = dissect(toyMessage(0).fill(0, 10, 12));
    expect(found).toMatchObject({ type: 'toy.hello', fields: { ipChecksum: 'bad' } });
  });

  it('puts fragments together on each interface, in any order', () => {
    const dissector = new Dissector([TOY]);
    const pieces = fragment(toyMessage(0, new Uint8Array(60)), 68).reverse();
    const found = pieces.flatMap((piece) => {
      return [0, 1].map((interfaceIndex) => dissector.dissect(frameOf(piece, { interfaceIndex })));
    });
    const names = found.map(({ name, type }) => name ?? type);
    expect(names).toEqual(['toy fragment', 'toy fragment', 'toy.hello', 'toy.hello']);
  });

  it('names something for any cut or changed frame', () => {
    const dissector = new Dissector(PROTOCOLS);
    const protocols = fc.constantFrom(...PROTOCOLS.map(({ ipProtocol }) => ipProtocol));
    const edits = fc.array(fc.tuple(fc.nat(60), fc.nat(255)), { maxLength: 4 });
    const inputs = [fc.constantFrom(...HEADERS), protocols, fc.uint8Array(), edits, fc.nat(120)];
    const property = fc.property(
      ...inputs,
      ([, linkType, header], protocol, body, changes, end) => {
        const bytes = Buffer.concat([hex(header), toyMessage(0x20, body).fill(protocol, 9, 10)]);
        for (const [place, value] of changes) bytes[place] = value;
        const found = dissector.dissect(frameOf(bytes.subarray(0, end), { linkType }));
        expect(found.name ?? found.type).toMatch(/\w/);
      },
    );
    fc.assert(property, fuzzRuns(5000));
  });
});
