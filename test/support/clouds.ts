export const MODELS = ['classical', 'sender-shortcut', 'root-shortcut', 'leaf-shortcut'];
export const REMEDIES = ['free-ride', 'filter'];
export const SSM_GROUP = '232.1.1.1';

export const joinAt = (at, host) => ({ at, join: { host, group: SSM_GROUP, source: 'src' } });
export const leaveAt = (at, host) => ({ at, leave: { host, group: SSM_GROUP, source: 'src' } });
export const reserveAt = (at, host, rest = {}) => ({
  at,
  reserve: { host, flows: ['video'], style: 'FF', rate: '400kbit', ...rest },
});
export const releaseAt = (at, host) => ({ at, release: { host, flows: ['video'] } });

/**
 * src - A, then through the transit router T to the egresses E0, E1, ..., each with a receiver h0,
 * h1, ... A and T are on s1, and the egresses on s2. `links` has the values of ATM links, by name.
 */
export function fanLab({ count = 2, atm, links = {}, send, timeline = [], ...rest }) {
  const numbers = Array.from({ length: count }, (_, index) => index);
  const egresses = numbers.map((index) => `E${index}`);
  const atmLinks = ['A-s1', 'T-s1', 's1-s2', ...egresses.map((name) => `${name}-s2`)];
  const video = {
    flow: 'video',
    host: 'src',
    to: SSM_GROUP,
    rate: '50pps',
    size: 1000,
    for: '10s',
  };
  return {
    timers: 'fast',
    nodes: {
      src: 'host',
      ...Object.fromEntries(['A', 'T', ...egresses].map((name) => [name, 'router'])),
      ...Object.fromEntries(numbers.map((index) => [`h${index}`, 'host'])),
      s1: 'atm-switch',
      s2: 'atm-switch',
    },
    links: [
      ['src', 'A'],
      ...numbers.map((index) => [`E${index}`, `h${index}`]),
      ...atmLinks.map((name) => ({
        nodes: name.split('-'),
        rate: '10Mbit',
        delay: '1ms',
        ...links[name],
      })),
    ],
    protocols: {
      pim: {},
      rsvp: {},
      atm: { subnets: [['A', 'T'], ...egresses.map((name) => ['T', name])], ...atm },
    },
    timeline: [
      { at: '200ms', send: { ...video, rsvp: { rate: '400kbit' }, ...send } },
      ...timeline,
    ],
    ...rest,
  };
}

/** Whatever any node's agent still holds for a reserved circuit. */
export function leftovers(state) {
  return Object.entries(state).flatMap(([node, { atm }]) =>
    [...(atm?.circuits ?? []).filter((row) => row.class !== 'ubr'), ...(atm?.capacity ?? [])].map(
      (row) => ({ node, ...row }),
    ),
  );
}
