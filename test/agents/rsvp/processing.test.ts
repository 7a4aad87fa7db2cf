import { describe, expect, it } from 'vitest';
import { address } from '../../../agents/core/address.js';
import { SENDERS_ADSPEC } from '../../../agents/rsvp/advertising.js';
import { B, descriptorsOf, GROUP, router, SESSION, senderId, tspec } from './support.js';

const ONE_SENDER = { S1: 'a>cd' };
const errorsOf = (node, type = 'resv-err') =>
  node.take(type).map(({ to, error }) => [to, error.code, error.value]);

describe('RFC 2205 3.1.3: a Path', () => {
  it('goes on as the data would, with a new hop, a lower TTL and Router Alert', () => {
    const node = router({});
    node.route('S1', 'a>cd');
    node.path('S1', 'a');
    const packet = {
      source: senderId('S1').address,
      destination: GROUP,
      ttl: 63,
      routerAlert: true,
    };
    expect(node.take()).toMatchObject([
      { to: 'c', sendTtl: 63, hop: { address: address('10.0.2.5') }, packet },
      { to: 'd', sendTtl: 63, hop: { address: address('10.0.3.5') }, packet },
    ]);
  });

  it('that only refreshes is not passed on', () => {
    const node = router(ONE_SENDER);
    node.path('S1', 'a');
    expect(node.take()).toEqual([]);
  });

  it('stops when its TTL runs out', () => {
    const node = router({});
    node.route('S1', 'a>c');
    node.path('S1', 'a', { sendTtl: 1 }, { ttl: 1 });
    expect(node.take()).toEqual([]);
  });

  it('from the wrong interface waits until routing agrees, and then takes the reservation', () => {
    const node = router(ONE_SENDER);
    node.resv('R1', 'FF S1{1}');
    node.take();
    node.path('S1', 'b');
    expect(node.take()).toEqual([]);
    node.route('S1', 'b>cd');
    const upstream = node.take().filter(({ type }) => type !== 'path');
    expect(upstream.map(({ type, to }) => `${type} ${to}`).sort()).toEqual([
      'resv b',
      'resv-tear a',
    ]);
    expect(node.reserves('c')).toEqual(['S1{1}']);
  });

  it('has its handle returned in the Resv (3.3)', () => {
    const node = router(ONE_SENDER);
    node.resv('R1', 'FF S1{1}');
    expect(node.take('resv')[0].hop).toEqual({ address: address('10.0.0.5'), logicalInterface: 7 });
  });
});

describe('RFC 2205 3.1.5: a PathTear', () => {
  it('goes on, and takes its reservations with no message upstream', () => {
    const node = router();
    node.resv('R1', 'FF S2{1} S3{1}');
    node.take();
    node.pathTear('S2', 'b');
    expect(node.take().map(({ type, to }) => `${type} ${to}`)).toEqual([
      'path-tear c',
      'path-tear d',
    ]);
    expect(node.reserves('c')).toEqual(['S3{1}']);
  });

  it('leaves a wildcard reservation until the last sender', () => {
    const node = router({ S2: 'b>c', S3: 'b>c' });
    node.resv('R1', 'WF *{1}');
    node.pathTear('S2', 'b');
    expect(node.reserves('c')).toEqual(['*{1}']);
    node.pathTear('S3', 'b');
    expect(node.reserves('c')).toEqual([]);
    expect(Object.values(node.agent.tables()).flat()).toEqual([]);
  });

  it('from another previous hop is ignored', () => {
    const node = router(ONE_SENDER);
    node.pathTear('S1', 'a', { hop: { address: address('10.0.0.9'), logicalInterface: 7 } });
    expect(node.take()).toEqual([]);
    expect(node.agent.tables().paths).toHaveLength(1);
  });
});

describe('RFC 2205 3.6', () => {
  it('tells a new branch at once, frees a lost one at once, and tears it after W', () => {
    const node = router({ S1: 'a>c' });
    node.resv('R1', 'FF S1{1}');
    node.take();
    node.route('S1', 'a>d');
    expect(node.take()).toMatchObject([{ type: 'path', to: 'd' }]);
    expect(node.reserves('c')).toEqual([]);
    node.advance(1999);
    expect(node.take().filter(({ type }) => type !== 'path')).toEqual([]);
    node.advance(1);
    expect(node.take()).toMatchObject([
      { type: 'path-tear', to: 'c' },
      { type: 'resv-tear', to: 'a' },
    ]);
  });

  it('waits W before a Path takes a new unicast route', () => {
    const node = router({});
    const destination = address('10.7.0.1');
    const routeBy = (interfaceIndex) =>
      node.setRoute(destination, { interfaceIndex, nextHop: address(`10.0.${interfaceIndex}.9`) });
    routeBy(2);
    node.path('S1', 'a', { session: { ...SESSION, destination } }, { destination });
    expect(node.take()).toMatchObject([{ type: 'path', to: 'c' }]);
    routeBy(3);
    node.advance(1999);
    expect(node.take()).toEqual([]);
    node.advance(1);
    expect(node.take()).toMatchObject([{ type: 'path', to: 'd' }]);
  });
});

describe('RFC 2205 3.7', () => {
  it('refreshes at random within 0.5R and 1.5R', () => {
    const node = router({ S1: 'a>c' });
    for (let round = 0; round < 200; round++) {
      node.path('S1', 'a');
      node.resv('R1', 'FF S1{1}');
      node.advance(30_000);
    }
    const messages = node.take().filter(({ packet }) => packet.timeMs > 60_000);
    for (const type of ['path', 'resv']) {
      const times = messages
        .filter((each) => each.type === type)
        .map(({ packet }) => packet.timeMs);
      const gaps = times.slice(1).map((time, index) => time - times[index]);
      expect(Math.min(...gaps)).toBeGreaterThanOrEqual(15_000);
      expect(Math.min(...gaps)).toBeLessThan(17_000);
      expect(Math.max(...gaps)).toBeGreaterThan(43_000);
      expect(Math.max(...gaps)).toBeLessThanOrEqual(45_000);
    }
  });

  it("keeps a reservation for (K + 0.5) * 1.5 times its neighbour's R, and then tears it", () => {
    const node = router(ONE_SENDER);
    node.resv('R1', 'FF S1{1}', { refreshMs: 1000 });
    node.advance(5249);
    expect(node.reserves('c')).toEqual(['S1{1}']);
    node.advance(1);
    expect(node.reserves('c')).toEqual([]);
    expect(node.take('resv-tear')).toHaveLength(1);
  });

  it('loses nothing when two refreshes in a row are lost, at the longest intervals', () => {
    const node = router(ONE_SENDER);
    node.resv('R1', 'FF S1{1}');
    node.advance(3 * 45_000);
    expect(node.reserves('c')).toEqual(['S1{1}']);
    expect(node.take().filter(({ type }) => !['path', 'resv'].includes(type))).toEqual([]);
  });

  it('tells the receivers of a sender whose state times out, and then tears its path', () => {
    const node = router({ S1: 'a>c' });
    node.advance(100_000);
    node.resv('R1', 'FF S1{1}');
    node.advance(57_499);
    node.take();
    node.advance(1);
    expect(node.take()).toMatchObject([
      { type: 'resv-err', to: 'R1', error: { code: 4 } },
      { type: 'path-tear', to: 'c' },
    ]);
  });
});

describe('admission', () => {
  const limited = (routes) => {
    const node = router(routes, { reservable: '50%' });
    node.setLine(2, { bitsPerSecond: 10 * B * 8 });
    node.take();
    return node;
  };

  it('takes each fixed filter by itself, up to the reservable share', () => {
    const node = limited();
    node.resv('R1', 'FF S1{3} S2{3} S3{2}');
    expect(node.reserves('c')).toEqual(['S1{3}', 'S3{2}']);
    expect(node.take('resv-err')).toMatchObject([
      {
        to: 'R1',
        error: { code: 1, value: 2, inPlace: false, node: address('10.0.2.5') },
        descriptors: [{ filter: [senderId('S2')] }],
      },
    ]);
  });

  it('leaves a standing reservation in place for as long as its increase is refused (2.5)', () => {
    const node = limited(ONE_SENDER);
    node.resv('R1', 'FF S1{3}');
    for (let round = 0; round < 10; round++) {
      node.path('S1', 'a');
      node.resv('R1', 'FF S1{6}');
      expect(node.take('resv-err')).toMatchObject([{ error: { inPlace: true } }]);
      node.advance(30_000);
    }
    expect(node.reserves('c')).toEqual(['S1{3}']);
  });

  it('refuses the growth that a new sender brings, and grants it once there is room', () => {
    const node = limited({});
    for (const name of ['S2', 'S3']) node.route(name, 'b>c');
    node.path('S2', 'b', { tspec: tspec(4 * B) });
    node.resv('R1', 'WF *{8}');
    node.path('S3', 'b', { tspec: tspec(4 * B) });
    expect(errorsOf(node)).toEqual([['R1', 1, 2]]);
    expect(node.reserves('c')).toEqual(['*{4}']);
    node.setLine(2, { reservableRatio: 1 });
    expect(node.reserves('c')).toEqual(['*{8}']);
  });

  it('refuses packets larger than the MTU', () => {
    const node = router(ONE_SENDER);
    node.ports.interfaces.all[2].mtu = 100;
    node.resv('R1', 'FF S1{1}');
    expect(errorsOf(node)).toEqual([['R1', 1, 3]]);
  });

  it.for([
    [300_000, { bytesPerSecond: 5 * B, slackMicroseconds: 80_000 }],
    [219_999, undefined],
  ])('RFC 2212: with %i microseconds of slack, forwards %j', ([slackMicroseconds, expected]) => {
    // (b + Ctoti) * (1/Rout - 1/Rin) = (2000 + 200) * (1/5000 - 1/10000) = 0.22 s.
    const node = limited(ONE_SENDER);
    const [descriptor] = descriptorsOf('FF S1{2}');
    descriptor.flowspec.rspec = { bytesPerSecond: 10 * B, slackMicroseconds };
    node.resv('R1', 'FF', { descriptors: [descriptor] });
    expect(node.take('resv')[0]?.descriptors[0].flowspec.rspec).toEqual(expected);
    expect(node.reserves('c')).toEqual(expected ? ['S1{5}'] : []);
  });
});

describe('RFC 2210 3.3: the ADSPEC', () => {
  const passed = (fields, ip) => {
    const node = router({}, { reservable: '50%' });
    node.setLine(2, { bitsPerSecond: 1e6, minDelayMs: 4, maxDelayMs: 6 });
    node.route('S1', 'a>c');
    node.path('S1', 'a', { adspec: SENDERS_ADSPEC, ...fields }, ip);
    return node.take()[0].adspec;
  };

  it('takes on the hop, its bandwidth, latency and MTU, and its C and D', () => {
    expect(passed()).toMatchObject({
      isBroken: false,
      hops: 1,
      bytesPerSecond: 62_500,
      latencyMicroseconds: 4000,
      mtu: 1500,
      guaranteed: { cTotalBytes: 200, dTotalMicroseconds: 2 * 12_000 + 2000 },
    });
  });

  it('is broken behind a router that lacks RSVP', () => {
    expect(passed({}, { ttl: 63 }).isBroken).toBe(true);
  });

  it('has the break bit set on a service that we lack', () => {
    const other = { id: 9, flags: 0, body: new Uint8Array(4) };
    const adspec = { ...SENDERS_ADSPEC, otherServices: [other] };
    expect(passed({ adspec }).otherServices).toEqual([{ ...other, flags: 0x80 }]);
  });
});

describe('RFC 2205 appendix B', () => {
  it('no path, and no sender', () => {
    const [empty, node] = [router({}), router(ONE_SENDER)];
    empty.resv('R1', 'WF *{1}');
    node.resv('R1', 'FF S2{1}');
    expect([errorsOf(empty), errorsOf(node)]).toEqual([[['R1', 3, 0]], [['R1', 4, 0]]]);
  });

  it('a conflicting style names the one that stands', () => {
    const node = router();
    node.resv('R1', 'SE S1{1}');
    node.resv('R2', 'WF *{1}');
    expect(errorsOf(node)).toEqual([['R2', 5, 0b10010]]);
  });

  it('a sender with its F-flag off cannot be named', () => {
    const node = router(ONE_SENDER);
    node.path('S1', 'a', { allowsFilters: false });
    node.resv('R1', 'FF S1{1}');
    expect(errorsOf(node)).toEqual([['R1', 5, 0b10001]]);
  });

  it('an unknown style', () => {
    const node = router();
    node.resv('R1', 'WF *{1}', { optionVector: 0b01001 });
    expect(errorsOf(node)).toEqual([['R1', 6, 0]]);
  });

  it('two services for one sender', () => {
    const node = router();
    const [descriptor] = descriptorsOf('FF S1{2}');
    descriptor.flowspec.rspec = { bytesPerSecond: 2 * B, slackMicroseconds: 0 };
    node.resv('R1', 'FF S1{2}');
    node.resv('R2', 'FF', { descriptors: [descriptor] });
    expect(errorsOf(node)).toEqual([['R2', 21, 1]]);
  });

  it('a Tspec that makes no sense', () => {
    const node = router();
    node.path('S1', 'a', { tspec: { ...tspec(B), minPacketBytes: 0 } });
    expect(errorsOf(node, 'path-err')).toEqual([['a', 21, 4]]);
  });

  it('ports that are zero beside ports that are not', () => {
    const node = router();
    const sender = { ...senderId('S1'), port: 0 };
    node.path('S1', 'a', { session: { ...SESSION, port: 0 }, sender });
    node.path('S1', 'a', { sender });
    expect(errorsOf(node, 'path-err')).toEqual([
      ['a', 7, 0],
      ['a', 8, 0],
    ]);
  });

  it('a PathErr goes back towards its sender', () => {
    const node = router();
    const error = { node: address('10.8.0.1'), code: 2, value: 0, inPlace: false };
    node.deliver('R1', { type: 'path-err', error, sender: senderId('S2') });
    expect(node.take()).toMatchObject([{ type: 'path-err', to: 'b', error }]);
  });
});

describe('RFC 2205 3.10', () => {
  const unknown = (classNumber, type = 1) => ({
    classNumber,
    type,
    body: Uint8Array.of(1, 2, 3, 4),
  });

  it.for([
    [unknown(0x70), 13, 0x7001],
    [unknown(5, 9), 14, 0x0509],
  ])('rejects a message with %j', ([object, code, value]) => {
    const node = router();
    node.resv('R1', 'WF *{1}', { carried: [object] });
    expect(errorsOf(node)).toEqual([['R1', code, value]]);
    expect(node.reserves('c')).toEqual([]);
    node.path('S1', 'a', { carried: [object] });
    expect(errorsOf(node, 'path-err')).toEqual([['a', code, value]]);
  });

  it('forwards only class 11bbbbbb in a Path, also in its refreshes', () => {
    const node = router({ S1: 'a>c' });
    node.path('S1', 'a', { carried: [unknown(0x90), unknown(0xd0), unknown(0)] });
    node.advance(45_000);
    const paths = node.take('path');
    expect(paths.length).toBeGreaterThan(1);
    for (const { packet } of paths) {
      expect(
        Buffer.from(packet.payload)
          .toString('hex')
          .match(/0008..0101020304/g),
      ).toEqual(['0008d00101020304']);
    }
  });

  it('forwards one copy of each in a merged Resv', () => {
    const node = router();
    node.resv('R1', 'FF S1{1}', { carried: [unknown(0xd0)] });
    node.resv('R2', 'FF S1{1}', { carried: [unknown(0xd0), unknown(0xd1)] });
    expect(node.take('resv').at(-1).carried).toEqual([unknown(0xd0), unknown(0xd1)]);
  });

  it('forwards them in teardowns', () => {
    const node = router({ S1: 'a>c' });
    const carried = [unknown(0xd0)];
    node.resv('R1', 'FF S1{1}');
    node.take();
    node.resvTear('R1', 'FF S1{1}', { carried });
    node.pathTear('S1', 'a', { carried });
    expect(node.take()).toMatchObject([
      { type: 'resv-tear', carried },
      { type: 'path-tear', carried },
    ]);
  });
});

describe('RFC 2205 2.9', () => {
  it('passes on a Resv that is for another node', () => {
    const node = router();
    const destination = address('10.8.0.1');
    const hop = { address: address('10.0.2.1'), logicalInterface: 3 };
    const resv = { type: 'resv', hop, refreshMs: 1000, optionVector: 0b10001 };
    node.deliver('R1', { ...resv, descriptors: descriptorsOf('WF *{1}') }, { destination });
    expect(node.take()).toMatchObject([{ hop, packet: { destination, ttl: 63 } }]);
    expect(node.reserves('c')).toEqual([]);
  });

  it('reserves on the interface that the handle names', () => {
    const node = router();
    node.resv('R1', 'WF *{1}', { hop: { address: address('10.7.0.1'), logicalInterface: 4 } });
    expect([node.reserves('c'), node.reserves('d')]).toEqual([[], ['*{1}']]);
  });
});
