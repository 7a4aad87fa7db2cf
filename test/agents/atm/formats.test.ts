import fc from 'fast-check';
import { expect, it } from 'vitest';
import { describePdu } from '../../../agents/atm/describe.js';
import { decodeArp, encodeArp } from '../../../agents/atm/formats/arp.js';
import { decodeSignal, encodeSignal } from '../../../agents/atm/formats/q2931.js';
import { encodeSscop } from '../../../agents/atm/formats/sscop.js';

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
