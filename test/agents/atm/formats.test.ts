import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describePdu } from '../../../agents/atm/describe.js';
import { decodeArp, encodeArp } from '../../../agents/atm/formats/arp.js';
import { decodeSignal, encodeSignal } from '../../../agents/atm/formats/q2931.js';
import { encodeSscop } from '../../../agents/atm/formats/sscop.js';
import { fromHex } from '../../../agents/core/bytes.js';

const [ROOT, LEAF] = ['01', '02'].map((last) => `47${'00'.repeat(17)}${last}00`);
const label = Uint8Array.of(1, 2, 3);
const traffic = { category: 'nrt-vbr', pcr: 23_584, scr: 1100, mbs: 550 };
const SETUP = {
  type: 'setup',
  reference: 7,
  isReply: false,
  contract: { traffic, isMultipoint: true, maxPduBytes: 1008, label, callId: 99 },
  called: LEAF,
  calling: ROOT,
  vci: 40,
  party: 0,
  delayMs: 3,
  maxDelayMs: 20,
};
const ARP = { type: 'arp-reply', source: ROOT, sourceIp: 1, target: LEAF, targetIp: 2 };

it('reads back a SETUP and an ATMARP reply', () => {
  expect(decodeSignal(encodeSignal(SETUP))).toMatchObject(SETUP);
  expect(decodeArp(encodeArp(ARP))).toEqual(ARP);
});

const hex = (text) => fromHex(text.replace(/\s/g, ''));

it('shows a SETUP for CBR whose AAL element has no sizes, though no node takes it', () => {
  // AAL 5; 1,000 cells a second each way; bearer class X, transfer capability 5, point to point.
  const payload = hex(`09 03 000007 05 80 0018
    58 80 0001 05   59 80 0008 84 0003e8 85 0003e8   5e 80 0003 10 85 80`);
  const { value } = describePdu(encodeSscop({ type: 'data', sequence: 1, payload }), true);
  expect(value).toMatchObject({
    type: 'atm.setup',
    fields: { reference: 7, class: 'unknown', pcr: 1000, multipoint: false },
  });
  expect(() => decodeSignal(payload)).toThrow('transfer capability');
});

it('shows an ATMARP request with null addresses, whatever their kind (RFC 2225 8.7)', () => {
  const pdu = hex(`aaaa03 000000 0806 0013 0800 14 40 0001 00 40 00 04 ${ROOT} 0a000002`);
  expect(describePdu(pdu, false).value).toEqual({
    type: 'atm.arp-request',
    fields: { source: ROOT, sourceIp: '0.0.0.0', targetIp: '10.0.0.2' },
  });
});

it('describes any damaged PDU, or says why not, without throwing', () => {
  const samples = [
    [encodeSscop({ type: 'data', sequence: 1, payload: encodeSignal(SETUP) }), true],
    [encodeArp(ARP), false],
  ];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(
      fc.constantFrom(...samples),
      damage,
      fc.nat(200),
      ([pdu, isSignalling], changes, kept) => {
        const bytes = pdu.slice(0, kept % 2 ? kept : undefined);
        for (const [at, value] of changes) bytes[at % bytes.length] = value;
        const decoded = describePdu(bytes, isSignalling);
        expect(decoded.ok || typeof decoded.reason === 'string').toBe(true);
      },
    ),
    { seed: 1, numRuns: 2000 },
  );
});
