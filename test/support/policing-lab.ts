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

/**
 * The class of `cheat` took its rate, and the buckets that it began with: one sender's, and the
 * 6,000 bytes of two when it is shared. What `cheat` had offered tells when `tc` got to run.
 */
export function expectPoliced({ folder, failures, result }, expect, { isShared = false } = {}) {
  expect(failures).toEqual([]);
  const listing = readFileSync(join(folder, result.execs[0].stdout), 'utf8');
  const countersOf = (name) => {
    const pattern = `${name}.*\\n Sent (\\d+) .*dropped (\\d+).*\\n backlog \\S+ (\\d+)p`;
    const [sent, dropped, waiting] = new RegExp(pattern).exec(listing).slice(1).map(Number);
    return { sent, offered: sent + 1000 * (dropped + waiting) };
  };
  const [control, reserved, bestEffort] = ['prio 0 rate', 'prio 1 rate 40Kbit', 'prio 7 rate'].map(
    countersOf,
  );
  const earned = 5000 * ((reserved.offered + bestEffort.offered) / 20_000);
  expect(reserved.sent, listing).toBeGreaterThan(earned - 2000);
  expect(reserved.sent, listing).toBeLessThan(earned + (isShared ? 9000 : 3000) + 1000);
  expect(bestEffort.sent, listing).toBeGreaterThan(10_000);
  expect(control.sent, listing).toBeGreaterThan(0);
}
