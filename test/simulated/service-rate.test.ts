import { describe, expect, it } from 'vitest';
import { parseLab } from '../../orchestrator/lab/load.js';
import { simulate } from '../support/simulate.js';

/** `a` and `b` send to `rx` through one router, which takes 1 ms for each packet. */
function lab(timeline, rest = {}) {
  return {
    'service-rate': '1000pps',
    nodes: { a: 'host', b: 'host', r: 'router', rx: 'host' },
    links: [
      ['a', 'r'],
      ['b', 'r'],
      ['r', 'rx'],
    ],
    protocols: { igmp: { version: 3 }, rsvp: {} },
    timeline,
    ...rest,
  };
}

const send = (at, host, keys) => ({ at, send: { flow: host, host, to: 'rx', ...keys } });
const reserve = (at, rate) => ({ at, reserve: { host: 'rx', flows: ['a'], style: 'FF', rate } });
const at = ({ result }, flow) => result.flows[flow].receivers.rx;

describe('a service rate', () => {
  it('serves a burst one packet at a time, and drops what its queue does not hold', async () => {
    const burst = send('0s', 'b', { rate: '1000kpps', for: '20us' });
    const { received, lost, delay } = at(await simulate(lab([burst], { 'service-queue': 9 })), 'b');
    expect({ received, lost }).toEqual({ received: 10, lost: 10 });
    // Packet n arrives after n microseconds, and leaves after n + 1 milliseconds.
    expect(delay.minMs).toBe(1);
    expect(delay.maxMs).toBe(9.991);
  });

  it("gives Poisson traffic the waits of Cobham's formula for priority queues", async () => {
    const poisson = { pattern: 'poisson', for: '40s', size: 48 };
    const run = await simulate(
      lab([
        send('0s', 'a', { ...poisson, rate: '300pps', rsvp: {} }),
        send('0s', 'b', { ...poisson, rate: '400pps' }),
        reserve('0s', '1Mbit'),
      ]),
    );
    const [reserved, total] = [0.3, 0.7];
    const residualMs = total / 2;
    const waitsMs = {
      a: residualMs / (1 - reserved),
      b: residualMs / ((1 - reserved) * (1 - total)),
    };
    for (const [flow, waitMs] of Object.entries(waitsMs)) {
      expect(Math.abs((at(run, flow).delay.meanMs - 1) / waitMs - 1)).toBeLessThan(0.1);
    }
  });

  it('lets control messages and then reserved packets through an overload', async () => {
    const run = await simulate(
      lab(
        [
          send('0s', 'b', { rate: '2000pps', for: '3s' }),
          send('1s', 'a', { rate: '200pps', for: '1s', rsvp: {} }),
          reserve('1s', '320kbit'),
        ],
        {
          'service-queue': { 'best-effort': 50 },
          expect: [
            { reserved: { from: 'r', to: 'rx', rate: '320kbit', at: '1005ms' } },
            {
              delivery: {
                flow: 'a',
                host: 'rx',
                'max-lost': 0,
                // The packet in service, a Path or a Resv that goes first, and then its own turn.
                'max-delay': '3ms',
                during: ['1010ms', '2s'],
              },
            },
          ],
        },
      ),
    );
    expect(run.failures).toEqual([]);
    // Three seconds of service and a last queueful, less a few control messages.
    const served = at(run, 'a').received + at(run, 'b').received;
    expect(served).toBeLessThanOrEqual(3050);
    expect(served).toBeGreaterThan(3040);
  });

  it('loses its queues in a crash', async () => {
    const run = await simulate(
      lab([
        send('0s', 'b', { rate: '1000kpps', for: '20us' }),
        { at: '5.5ms', crash: 'r' },
        { at: '5.7ms', restart: 'r' },
      ]),
    );
    expect(at(run, 'b').received).toBe(5);
  });

  const load = (set, engine) => parseLab(JSON.stringify(lab([])), 'lab.yaml', { set, engine });

  it("takes a router's own values before the lab's, also in the run folder's lab", () => {
    const plan = load(['service-queue=7', 'nodes.r.service-queue={ control: 2 }']);
    const queuePackets = { control: 2, reserved: 7, bestEffort: 7 };
    expect(plan.nodes[2].service).toEqual({ packetsPerSecond: 1000, queuePackets });
    expect(parseLab(plan.resolvedYaml, 'lab.yaml')).toEqual(plan);
    expect(load(['nodes.r.service-rate=none'], 'kernel').nodes[2].service).toBeUndefined();
  });

  it.for([
    [[], 'kernel', 'only in virtual time; use --engine sim'],
    [['service-rate=10Mbit'], 'sim', 'expected packets a second'],
    [['service-queue=0'], 'sim', 'from 1 to 1,000,000'],
    [['nodes.a.service-rate=1pps'], 'sim', 'is for a router'],
  ])('refuses %s on %s', ([set, engine, message]) => {
    expect(() => load(set, engine)).toThrow(message);
  });
});
