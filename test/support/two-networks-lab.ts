export const RED = { host: 'rx', group: '232.1.1.1', source: 'main' };
export const BLUE = { host: 'rx', group: '232.2.2.2', source: 'spare' };

/** `main - red - rx - blue - spare`. From 300ms, main sends flow `a` and spare sends `b`. */
export function twoNetworksLab(timeline, rx = {}) {
  const send = (flow, { source: host, group: to }) => ({
    at: '300ms',
    send: { flow, host, to, rate: '20pps', for: '1s' },
  });
  return {
    nodes: {
      main: 'host',
      spare: 'host',
      red: 'router',
      blue: 'router',
      rx: { kind: 'host', ...rx },
    },
    links: ['main-red', 'spare-blue', 'red-rx', 'blue-rx'].map((name) => name.split('-')),
    protocols: { pim: {} },
    timers: 'fast',
    duration: '1500ms',
    timeline: [send('a', RED), send('b', BLUE), ...timeline],
  };
}
