import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * `cheat` sends four times the 5,000 bytes a second that it reserved, and `tc` lists the classes at
 * the end. With `isShared`, a sender of another packet size shares its reservation. The flows are
 * slow enough for any kernel.
 */
export function policingLab({ isShared = false } = {}) {
  const toRx = { host: 'src', to: 'rx', size: 1000, for: '6s' };
  const rsvp = { rate: '40kbit', bucket: 3000 };
  const sharers = isShared ? ['cheat', 'tiny'] : ['cheat'];
  return {
    duration: '9s',
    nodes: { src: 'host', r: 'router', rx: 'host' },
    links: [['src', 'r'], { nodes: ['r', 'rx'], rate: '100kbit', queue: 5 }],
    protocols: { rsvp: {} },
    timeline: [
      { at: '0s', send: { ...toRx, flow: 'honest', rate: '24kbit', port: 6000, rsvp, for: '9s' } },
      { at: '0s', send: { ...toRx, flow: 'cheat', rate: '160kbit', rsvp } },
      { at: '0s', send: { ...toRx, flow: 'tiny', rate: '1pps', size: 100, rsvp } },
      { at: '0s', reserve: { host: 'rx', flows: 'honest', style: 'FF', rate: '32kbit' } },
      { at: '0s', reserve: { host: 'rx', flows: sharers, style: 'SE', rate: '40kbit' } },
      {
        at: '5s',
        exec: { node: 'r', name: 'tc', command: 'tc -s class show dev eth1'.split(' ') },
      },
    ],
    expect: [
      { reserved: { from: 'r', to: 'rx', rate: '72kbit', at: '3s' } },
      { delivery: { flow: 'honest', host: 'rx', 'max-lost': 0, during: ['1s', '8s'] } },
    ],
  };
}

/** Of the 100,000 bytes that `cheat` had sent, its class took 5s at its rate, and a bucket. */
export function expectPoliced({ folder, failures, result }, expect) {
  expect(failures).toEqual([]);
  const listing = readFileSync(join(folder, result.execs[0].stdout), 'utf8');
  const sentBy = (pattern) => Number(new RegExp(`${pattern}.*\\n Sent (\\d+)`).exec(listing)?.[1]);
  expect(sentBy('prio 1 rate 40Kbit'), listing).toBeGreaterThan(23_000);
  expect(sentBy('prio 1 rate 40Kbit'), listing).toBeLessThan(34_000);
  expect(sentBy('prio 2 rate'), listing).toBeGreaterThan(10_000);
  expect(sentBy('prio 0 rate'), listing).toBeGreaterThan(0);
}
