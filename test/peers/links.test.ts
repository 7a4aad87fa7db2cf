import { describe, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';
import { ENGINES, framesOf, run } from '../support/testbed.js';

const EXACTLY_ONCE = [{ delivery: { flow: 'video', host: 'rx' } }];
const isData = ({ bytes }) => bytes.toString('latin1', 42, 46) === 'MCTB';

/** Two hosts on one link, and a unicast flow: nothing but the link decides what arrives. */
function pairLab({ link, send, timeline = [], ...rest }) {
  return {
    nodes: { src: 'host', rx: 'host', idle: 'host' },
    links: [{ name: 'wire', nodes: ['src', 'rx'], ...link }, ['rx', 'idle']],
    timeline: [{ at: '0s', send: { flow: 'video', host: 'src', to: 'rx', ...send } }, ...timeline],
    ...rest,
  };
}

describe.for(ENGINES)('links on the %s engine', (engine) => {
  const receiverOf = async (lab, expect) => {
    const { failures, result } = await (engine === 'sim' ? simulate(lab) : run(lab));
    expect(failures).toEqual([]);
    expect(result.drops).toEqual({ capture: 0, sockets: 0 });
    return result.flows.video.receivers.rx;
  };

  // What is measured in real time runs one at a time, with nothing else to share the processors.
  describe('as measured', () => {
    it.for([
      ['a point-to-point link', ['src', 'rx']],
      ['a LAN', ['src', 'rx', 'idle']],
    ])('delay one way on %s', async ([, nodes], { expect }) => {
      const lab = pairLab({ link: { nodes, delay: '5ms' }, send: { rate: '200pps', for: '1s' } });
      const { delay, received } = await receiverOf(lab, expect);
      expect(received).toBe(200);
      expect(delay.minMs).toBeGreaterThan(4.95);
      expect(delay.p50Ms).toBeLessThan(6);
    });

    it('spread the delay evenly with jitter', async ({ expect }) => {
      const link = { delay: '20ms', jitter: '10ms' };
      const { delay } = await receiverOf(
        pairLab({ link, send: { rate: '1000pps', for: '1s' } }),
        expect,
      );
      expect(delay.minMs).toBeGreaterThan(9.95);
      expect(delay.minMs).toBeLessThan(11.5);
      expect(Math.abs(delay.p50Ms - 20)).toBeLessThan(2);
      expect(delay.p90Ms).toBeGreaterThan(27);
    });

    it('carry their rate, in IP bytes, when offered twice as much', async ({ expect }) => {
      const lab = pairLab({
        link: { rate: '2Mbit', queue: 500 },
        send: { rate: '4Mbit', for: '2s' },
      });
      const { folder } = await run(lab, { engine });
      const times = (await framesOf(folder)).filter(isData).map((frame) => frame.timeMs);
      const seconds = (times.at(-1) - times[0]) / 1000;
      expect(Math.abs(((times.length - 1) * 200 * 8) / seconds / 2e6 - 1)).toBeLessThan(0.03);
    });

    it('hold as many packets as their queue', async ({ expect }) => {
      const link = { rate: '16kbit', queue: 10 };
      const lab = pairLab({ link, send: { rate: '5000pps', for: '10ms' }, duration: '2s' });
      expect((await receiverOf(lab, expect)).received).toBe(1 + 10);
    });

    it('do not count packets in flight against the queue', async ({ expect }) => {
      const link = { rate: '10Mbit', delay: '500ms', queue: 200 };
      const lab = pairLab({ link, send: { rate: '8Mbit', for: '1s', size: 1000 } });
      expect(await receiverOf(lab, expect)).toMatchObject({ received: 1000, lost: 0 });
    });
  });

  describe.concurrent('as counted', () => {
    it('lose packets within four standard deviations of their setting', async ({ expect }) => {
      const lab = pairLab({ link: { loss: '10%' }, send: { rate: '1000pps', for: '2s' } });
      const { lost } = await receiverOf(lab, expect);
      expect(Math.abs(lost - 200)).toBeLessThan(4 * Math.sqrt(2000 * 0.1 * 0.9));
    });

    it('apply `reverse` from the second node to the first alone', async ({ expect }) => {
      const send = { rate: '100pps', for: '500ms' };
      const timeline = [{ at: '0s', send: { flow: 'back', host: 'rx', to: 'src', ...send } }];
      const lab = pairLab({ link: { reverse: { loss: '100%' } }, send, timeline });
      const { flows } = (await run(lab, { engine })).result;
      expect(flows.video.receivers.rx.received).toBe(50);
      expect(flows.back.receivers.src).toMatchObject({ received: 0, lost: 50 });
    });

    it.for([
      ['link-down', { 'link-down': 'wire' }, { 'link-up': 'wire' }],
      ['set-link', ...['100%', '0%'].map((loss) => ({ 'set-link': { link: 'wire', loss } }))],
      ['crash', { crash: 'rx' }, { restart: 'rx' }],
    ])('have one outage from %s until its repair', async ([, fault, repair], { expect }) => {
      const timeline = [
        { at: '1s', ...fault },
        { at: '2s', ...repair },
      ];
      const receiver = await receiverOf(
        pairLab({ send: { rate: '20pps', for: '3s' }, timeline }),
        expect,
      );
      expect(receiver.outages).toHaveLength(1);
      expect(Math.abs(receiver.outages[0].startMs - 1000)).toBeLessThan(300);
      expect(Math.abs(receiver.outages[0].lengthMs - 1000)).toBeLessThan(300);
    });

    it('take a rate in mid-run', async ({ expect }) => {
      const timeline = [{ at: '1s', 'set-link': { link: 'wire', rate: '80kbit', queue: 1 } }];
      const { lost } = await receiverOf(
        pairLab({ send: { rate: '100pps', for: '3s' }, timeline }),
        expect,
      );
      // For two seconds, half of the flow's 160 kbit/s fits.
      expect(Math.abs(lost - 100)).toBeLessThan(20);
    });

    it.for([
      ['the source', { size: 4000 }, {}],
      ['a router', { size: 1500 }, { mtu: 576 }],
      ['a router, to a host', { size: 1500, to: 'rx' }, { mtu: 576 }],
    ])('deliver packets that %s must fragment', async ([, send, link], { expect }) => {
      const { folder, failures } = await run(chainLab({ send, link, expect: EXACTLY_ONCE }), {
        engine,
      });
      expect(failures).toEqual([]);
      const middle = (await framesOf(folder)).filter((frame) => frame.interfaceName === 'r1-r2');
      expect(middle.length).toBeGreaterThan(300);
      expect(middle.every(({ bytes }) => bytes.length - 14 <= (link.mtu ?? 1500))).toBe(true);
    });

    it('deliver full-size packets inside Registers', async ({ expect }) => {
      const protocols = { pim: { rp: 'r2' } };
      const lab = chainLab({ send: { size: 1500 }, protocols, expect: EXACTLY_ONCE });
      expect((await receiverOf(lab, expect)).received).toBe(100);
    });

    it.for([
      [2, 0],
      [3, 100],
    ])('with TTL %i, let %i packets past two routers', async ([ttl, packets], { expect }) => {
      expect((await receiverOf(chainLab({ send: { ttl } }), expect)).received).toBe(packets);
    });

    it('route unicast round a failed link and a crashed router', async ({ expect }) => {
      const lab = {
        nodes: { src: 'host', a: 'router', b: 'router', c: 'router', d: 'router', rx: 'host' },
        links: [
          ['src', 'a'],
          ['a', 'd'],
          ['a', 'b'],
          ['b', 'd'],
          { nodes: ['a', 'c'], cost: 5 },
          ['c', 'd'],
          ['d', 'rx'],
        ],
        timeline: [
          { at: '0s', send: { flow: 'video', host: 'src', to: 'rx', rate: '50pps', for: '4s' } },
          { at: '1s', 'link-down': 'a-d' },
          { at: '2s', crash: 'b' },
          { at: '3s', 'link-up': 'a-d' },
        ],
        expect: [['a-d'], ['a-b', 'b-d'], ['a-c', 'c-d'], ['a-d']].map((middle, second) => ({
          tree: {
            flow: 'video',
            links: ['src-a', ...middle, 'd-rx'],
            during: [`${second}.5s`, `${second}.9s`],
          },
        })),
      };
      expect((await receiverOf(lab, expect)).received).toBeGreaterThan(180);
    });

    it('carry no Leave from a Linux host that crashes, and no report after its restart', async ({
      expect,
    }) => {
      const lab = chainLab({
        protocols: { pim: { rp: 'r1' }, igmp: { stack: 'linux', version: 2 } },
        timeline: [
          { at: '1s', crash: 'rx' },
          { at: '2s', restart: 'rx' },
        ],
        expect: [
          { packets: { type: 'igmp.report', from: 'rx', min: 1 } },
          { packets: { type: 'igmp.report', from: 'rx', max: 0, during: ['1500ms', '3s'] } },
          { packets: { type: 'igmp.leave', max: 0 } },
        ],
      });
      expect((await run(lab, { engine })).failures).toEqual([]);
    });

    it('make a LAN a plain shared medium, with no router and no report', async ({ expect }) => {
      const lab = pairLab({
        link: { nodes: ['src', 'rx', 'idle'] },
        send: { to: GROUP, rate: '100pps', for: '1s' },
        timeline: [{ at: '500ms', join: { host: 'rx', group: GROUP } }],
        expect: EXACTLY_ONCE,
      });
      expect(Math.abs((await receiverOf(lab, expect)).received - 50)).toBeLessThan(25);
    });

    it.for([1500, 1000])('are silent when idle, from an MTU of %i', async (mtu, { expect }) => {
      const lab = {
        duration: '3s',
        nodes: { a: 'host', b: 'host', c: 'host' },
        links: [{ nodes: ['a', 'b'], mtu }, ['a', 'b', 'c'], { nodes: ['b', 'c'], delay: '1ms' }],
        timeline: [
          { at: '100ms', 'link-down': 'a-b-c' },
          { at: '200ms', 'link-up': 'a-b-c' },
          { at: '300ms', 'set-link': { link: 'a-b', mtu: 9000 } },
        ],
      };
      const { folder, failures } = await run(lab, { engine });
      expect(failures).toEqual([]);
      expect(await framesOf(folder)).toEqual([]);
    });
  });
});
