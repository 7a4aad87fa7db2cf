const GROUP = '239.1.1.1';

/** The direct link fails in mid-flow. Both checks fail, since neither allows for that. */
export const DETOUR = {
  name: 'detour',
  nodes: { src: 'host', a: 'router', b: 'router', c: 'router', rx: 'host' },
  links: [['src', 'a'], ['a', 'c'], { nodes: ['a', 'b'], delay: '60ms' }, ['b', 'c'], ['c', 'rx']],
  protocols: { pim: { rp: 'a' } },
  timeline: [
    { at: '0s', join: { host: 'rx', group: GROUP } },
    { at: '1s', send: { flow: 'video', host: 'src', to: GROUP, rate: '100pps', for: '4s' } },
    { at: '3s', 'link-down': 'a-c' },
  ],
  expect: [
    { tree: { flow: 'video', links: ['src-a', 'a-c', 'c-rx'], during: ['4s', '5s'] } },
    { delivery: { flow: 'video', host: 'rx' } },
  ],
};

export const MARKUP = '</script><img src=x onerror=alert(1)><!--';

/** Markup in every name, a host called `__proto__`, and a check that fails. */
export const MARKUP_LAB = {
  name: MARKUP,
  description: MARKUP,
  nodes: Object.fromEntries([
    ['src', 'host'],
    [MARKUP, 'router'],
    ['__proto__', 'host'],
  ]),
  links: [{ nodes: ['src', MARKUP], name: MARKUP }, [MARKUP, '__proto__']],
  protocols: { pim: { rp: MARKUP } },
  timeline: [
    { at: '0s', join: { host: '__proto__', group: GROUP } },
    { at: '1s', send: { flow: MARKUP, host: 'src', to: GROUP, rate: '10pps', for: '1s' } },
  ],
  expect: [{ name: MARKUP, tree: { flow: MARKUP, links: [MARKUP] } }],
};

/** One flow of a million packets, over a lossy link. */
export const MILLION_LAB = {
  name: 'million',
  nodes: { src: 'host', r: 'router', rx: 'host' },
  links: [['src', 'r'], { nodes: ['r', 'rx'], loss: '1%', delay: '5ms' }],
  protocols: { pim: { rp: 'r' } },
  timeline: [
    { at: '0s', join: { host: 'rx', group: GROUP } },
    {
      at: '1s',
      send: { flow: 'video', host: 'src', to: GROUP, rate: '1000pps', size: 48, for: '1000s' },
    },
  ],
};
