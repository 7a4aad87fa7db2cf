import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { decodeRsvp } from '../../../agents/rsvp/formats/decode.js';
import { OPTION_VECTOR } from '../../../agents/rsvp/formats/descriptors.js';
import { encodeRsvp } from '../../../agents/rsvp/formats/encode.js';
import { rsvp } from '../../../agents/rsvp/index.js';
import { GROUP, hex, router, SESSION, senderId, tspec } from './support.js';

/** Laid out by hand from RFC 2205 appendix A and RFC 2210 3, with no checksum. 447a0000 is 1000.0. */
const PATH = hex(`10 01 0000 40 00 00a8
  000c 01 01 ef010101 11 00 1392   000c 03 01 0a000001 00000007   0008 05 01 00007530
  000c 0b 01 0a090001 0000 0fa0
  0024 0c 02 00000007 01000006 7f000005 447a0000 44fa0000 7f800000 000000c8 000000c8
  0050 0d 02 00000012
    01800008 04000001 00000002 06000001 447a0000 08000001 00000064 0a000001 000005dc
    02000008 85000001 00000001 86000001 00000002 87000001 00000003 88000001 00000004`);

/** The second sender leaves out its flowspec, which is the first one's. */
const RESV = hex(`10 02 0000 40 00 0078
  000c 01 01 ef010101 11 00 1392   000c 03 01 0a000201 00000003   0008 05 01 00007530
  0008 08 01 0000000a
  0030 09 02 0000000a 02000009 7f000005 447a0000 44fa0000 7f800000 000000c8 000000c8
    82000002 44fa0000 00000009
  000c 0a 01 0a090001 0000 0fa0   000c 0a 01 0a090002 0000 0fa0`);

const withoutChecksum = (bytes) =>
  Uint8Array.of(...bytes.subarray(0, 2), 0, 0, ...bytes.subarray(4));

it('reads and writes a Path as the RFCs lay it out', () => {
  const { value } = decodeRsvp(PATH);
  expect(value).toMatchObject({
    type: 'path',
    sendTtl: 64,
    session: SESSION,
    hop: { address: address('10.0.0.1'), logicalInterface: 7 },
    refreshMs: 30_000,
    sender: senderId('S1'),
    tspec: tspec(1000),
    allowsFilters: true,
    adspec: {
      isBroken: true,
      hops: 2,
      bytesPerSecond: 1000,
      latencyMicroseconds: 100,
      mtu: 1500,
      guaranteed: { cTotalBytes: 1, dTotalMicroseconds: 2, cSumBytes: 3, dSumMicroseconds: 4 },
      controlledLoad: undefined,
    },
  });
  expect(withoutChecksum(encodeRsvp(value))).toEqual(PATH);
});

it('reads fixed filters that share a guaranteed flowspec', () => {
  const flowspec = { tspec: tspec(1000), rspec: { bytesPerSecond: 2000, slackMicroseconds: 9 } };
  expect(decodeRsvp(RESV).value.descriptors).toEqual([
    { style: 'FF', filter: [senderId('S1')], flowspec },
    { style: 'FF', filter: [senderId('S2')], flowspec },
  ]);
});

it.for([
  ['bad-checksum', 2, 1],
  ['unsupported', 0, 0x20],
  ['unsupported', 1, 20],
  ['truncated', 7, 0x7c],
  ['bad-length', 7, 0x74],
  ['bad-length', 9, 0x0d],
])('gives %s when byte %i is %i', ([reason, offset, value]) => {
  expect(decodeRsvp(RESV.with(offset, value))).toMatchObject({ ok: false, reason });
});

describe('a well-formed message that a node must refuse', () => {
  const changed = (bytes, offset, text) => {
    const copy = bytes.slice();
    copy.set(hex(text), offset);
    return copy;
  };
  const fieldsOf = (payload) => rsvp.describe({ payload }).value.fields;
  const SHOWN = { hop: '10.0.0.1', refreshMs: 30_000, sender: '10.9.0.1', bucketBytes: 2000 };

  it.each([
    ['a minimum policed unit of 0', 80, '00000000', 'bad-tspec', { minPacketBytes: 0 }],
    ['a rate of 0', 68, '00000000', 'bad-tspec', { bytesPerSecond: 0 }],
    ['an infinite rate', 68, '7f800000', 'bad-tspec', { bytesPerSecond: undefined }],
    ['a peak below its rate', 76, '3f800000', 'bad-tspec', { peakBytesPerSecond: 1 }],
    ['a largest packet of 0', 84, '00000000', 'bad-tspec', { maxPacketBytes: 0 }],
    ['no MTU in its ADSPEC', 124, '0b', 'bad-adspec', { adspec: { hops: 2, mtu: undefined } }],
    ['an object of an unknown class', 90, '63', 'unknown-object-class', { minPacketBytes: 200 }],
    ['an object of an unknown C-Type', 91, '09', 'unknown-object-type', { minPacketBytes: 200 }],
  ])('is shown whole: a Path with %s', (_, offset, text, objection, fields) => {
    expect(fieldsOf(changed(PATH, offset, text))).toMatchObject({ ...SHOWN, objection, ...fields });
  });

  it.each([
    ['a minimum policed unit of 0', 76, '00000000', 'bad-flowspec', { minPacketBytes: 0 }],
    ['R below r', 88, '3f800000', 'bad-flowspec', { servedBytesPerSecond: 1 }],
    ['another service', 56, '06', 'service-unsupported', { service: 'unknown' }],
    ['another style', 47, '09', 'unknown-style', { style: 'unknown' }],
  ])('is shown whole: a Resv with %s', (_, offset, text, objection, fields) => {
    const descriptors = ['10.9.0.1', '10.9.0.2'].map((sender) => ({
      filter: [{ sender }],
      bytesPerSecond: 1000,
      ...fields,
    }));
    const shown = fieldsOf(changed(RESV, offset, text));
    expect(shown).toMatchObject({ hop: '10.0.2.1', objection, descriptors });
  });

  it('is answered with the Tspec that was refused, and changes no state', () => {
    const node = router();
    const before = node.agent.tables();
    const payload = changed(PATH, 80, '00000000');
    node.receive(0, { source: 1, destination: GROUP, protocol: 46, ttl: 64, payload });
    expect(node.sent.map((packet) => decodeRsvp(packet.payload).value)).toMatchObject([
      { type: 'path-err', error: { code: 21, value: 4 }, tspec: { minPacketBytes: 0 } },
    ]);
    expect(node.agent.tables()).toEqual(before);
  });

  it('is not one with a largest packet that IP cannot carry, which is shown as it is', () => {
    const payload = changed(PATH, 84, '7fffffff');
    expect(fieldsOf(payload).maxPacketBytes).toBe(0x7fff_ffff);
    expect(decodeRsvp(payload).value.tspec.maxPacketBytes).toBe(65_535);
  });

  it('is not a ResvTear with a bad flowspec, which is ignored (RFC 2205 3.1.6)', () => {
    const payload = changed(RESV, 76, '00000000').with(1, 6);
    expect(decodeRsvp(payload).value).toMatchObject({ type: 'resv-tear', descriptors: [{}, {}] });
    expect(fieldsOf(payload).descriptors[0].minPacketBytes).toBe(0);
  });
});

it.each([
  [1, 'rsvp.path'],
  [5, 'rsvp.path-tear'],
])('shows type %i with no sender, which RFC 2205 3.1.3 and 3.1.5 allow', (code, type) => {
  const payload = PATH.slice(0, 40).with(1, code).with(7, 40);
  expect(rsvp.describe({ payload }).value).toMatchObject({ type, fields: { hop: '10.0.0.1' } });
});

const word = fc.nat(0xffff_ffff);
const endpoint = fc.oneof(
  fc.constantFrom('S1', 'S2', 'S3').map(senderId),
  fc.record({ address: word, port: fc.nat(0xffff) }),
);
const anyTspec = fc.integer({ min: 1, max: 1e6 }).map(tspec);
const scope = fc.option(
  fc
    .uniqueArray(
      endpoint.map((id) => id.address),
      { minLength: 1, maxLength: 3 },
    )
    .map((all) => all.sort((a, b) => a - b)),
  { nil: undefined },
);
const controlledLoad = fc.record({ tspec: anyTspec });
const flowspec = fc.oneof(
  controlledLoad,
  fc.record({
    tspec: anyTspec,
    rspec: fc.record({ bytesPerSecond: fc.constant(2e6), slackMicroseconds: word }),
  }),
);
const descriptor = (style, [minLength, maxLength], rest = {}) =>
  fc.record({
    style: fc.constant(style),
    filter: fc.array(endpoint, { minLength, maxLength }),
    flowspec,
    ...rest,
  });
const dynamic = descriptor('DF', [0, 3], { scope, receiver: word, flowspec: controlledLoad });
const styled = fc
  .oneof(
    fc.tuple(descriptor('WF', [0, 0], { scope })),
    fc.tuple(descriptor('SE', [1, 3])),
    fc.array(descriptor('FF', [1, 1]), { minLength: 1, maxLength: 3 }),
    fc.array(dynamic, { minLength: 1, maxLength: 3 }),
  )
  .map((descriptors) => ({ descriptors, optionVector: OPTION_VECTOR[descriptors[0].style] }));
const unscoped = styled.filter(({ descriptors: [first] }) => first.style !== 'WF' || !first.scope);
const withoutFlowspecs = ({ descriptors, optionVector }) => ({
  descriptors: descriptors.map(({ flowspec, ...rest }) => rest),
  optionVector,
});
const hop = fc.record({
  address: fc.constantFrom('10.0.0.1', '10.0.1.1', '10.0.2.1').map(address),
  logicalInterface: fc.nat(5),
});
const error = fc.record({ node: word, code: fc.nat(6), value: fc.nat(3), inPlace: fc.boolean() });
const refreshMs = fc.nat(60_000);
const of = (type, fields, extra = fc.constant({})) =>
  fc.tuple(fc.record({ sendTtl: fc.nat(255), ...fields }), extra).map(([own, more]) => ({
    type,
    session: SESSION,
    carried: [],
    ...own,
    ...more,
  }));
const message = fc.oneof(
  of('path', { hop, refreshMs, sender: endpoint, tspec: anyTspec, allowsFilters: fc.boolean() }),
  of('path-tear', { hop, sender: endpoint }),
  of('path-err', { error, sender: endpoint, tspec: anyTspec }),
  of('resv', { hop, refreshMs, confirm: fc.option(word, { nil: undefined }) }, styled),
  of('resv-tear', { hop }, unscoped.map(withoutFlowspecs)),
  of('resv-err', { hop, error }, styled),
  of('resv-conf', { error, confirm: word }, unscoped),
);
const damaged = fc
  .tuple(fc.oneof(message.map(encodeRsvp), fc.constant(PATH)), fc.nat(), fc.nat(255), fc.nat(9))
  .map(([bytes, offset, value, choice]) => {
    if (choice === 0) return bytes.subarray(0, offset % bytes.length);
    return withoutChecksum(choice < 5 ? bytes.with(offset % bytes.length, value) : bytes);
  });

describe('any message', () => {
  it('comes back as it was written', () => {
    fc.assert(
      fc.property(message, (each) => {
        expect(decodeRsvp(encodeRsvp(each)).value).toEqual(each);
      }),
      { numRuns: 500, seed: 1 },
    );
  });

  it('cut short or with a byte changed, gives a message or a named reason', () => {
    const reasons = ['truncated', 'bad-checksum', 'bad-length', 'bad-value', 'unsupported'];
    fc.assert(
      fc.property(damaged, (payload) => {
        const { ok, value, reason } = rsvp.describe({ payload });
        return ok ? rsvp.messageTypes.includes(value.type) : reasons.includes(reason);
      }),
      { numRuns: 3000, seed: 1 },
    );
  });

  it('in any order leaves a router sound, and with no state once all falls quiet', () => {
    const arrival = fc.tuple(damaged, fc.nat(3), fc.nat(2000));
    fc.assert(
      fc.property(fc.array(arrival, { minLength: 20, maxLength: 60 }), (arrivals) => {
        const node = router();
        node.setLine(2, { bitsPerSecond: 200_000 });
        for (const [payload, index, pauseMs] of arrivals) {
          const destination = [1, 5].includes(payload[1]) ? GROUP : address(`10.0.${index}.5`);
          node.receive(index, { source: 1, destination, protocol: 46, ttl: 64, payload });
          node.advance(pauseMs);
        }
        for (const { payload } of node.sent) expect(decodeRsvp(payload).ok).toBe(true);
        const isEndless = ([payload]) => decodeRsvp(payload).value?.refreshMs > 60_000;
        if (arrivals.some(isEndless)) return;
        node.advance(400_000);
        expect([...Object.values(node.agent.tables()).flat(), ...node.classes]).toEqual([]);
      }),
      { numRuns: 150, seed: 1 },
    );
  });
});
