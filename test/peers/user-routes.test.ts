/** Routes that a user changes with `ip`. Needs the Debian package iproute2. */
import { describe, it } from 'vitest';
import { liveSession } from '../support/live.js';
import { run } from '../support/testbed.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };
const GROUP = '232.1.1.1';
const SOURCE = '10.1.0.1';
const SUBNET = '10.1.0.0/24';
const [NEAR, FAR] = ['10.2.0.1', '10.3.0.1'];
const DIRECT = ['lan', 'near', 'last-rx'];
const DETOUR = ['lan', 'first-side', 'far', 'last-rx'];

/**
 *   src - first --- near --- last - rx
 *            \               /
 *             +-- side - far
 */
const triangle = (rest) => ({
  nodes: { src: 'host', first: 'router', side: 'router', last: 'router', rx: 'host' },
  links: [
    { name: 'lan', nodes: ['src', 'first'], subnet: SUBNET },
    { name: 'near', nodes: ['first', 'last'], subnet: '10.2.0.0/24' },
    { name: 'far', nodes: ['side', 'last'], subnet: '10.3.0.0/24' },
    ['first', 'side'],
    ['last', 'rx'],
  ],
  protocols: { pim: {} },
  timers: 'fast',
  ...rest,
});

const ip = (words, node = 'last') => ({ exec: { node, command: `ip ${words}`, shell: true } });
/** The lab's routes are aggregated, so this finds the one that holds the source. */
const LABS_ROUTE = `$(ip route get fibmatch ${SOURCE} | cut -d ' ' -f 1)`;

/** Takes a step every 1.5 s while a flow runs, and expects its tree in the last third of each. */
function inSteps(steps, rest) {
  const endMs = steps.length * 1500;
  const send = { flow: 'video', host: 'src', to: GROUP, rate: '50pps', for: `${endMs}ms` };
  return triangle({
    duration: `${endMs + 100}ms`,
    timeline: [
      { at: '0s', join: { host: 'rx', group: GROUP, source: 'src' } },
      { at: '0s', send },
      ...steps.map(([action], index) => ({ at: `${index * 1500 + 100}ms`, ...action })),
    ],
    expect: steps.map(([, links], index) => {
      const during = [1000, 1500].map((ms) => `${index * 1500 + ms}ms`);
      return { tree: { flow: 'video', links, during } };
    }),
    ...rest,
  });
}

describe.concurrent("a user's routes", () => {
  it.for([
    ['static routes', {}],
    ['a process for each node', { isolation: 'process' }],
    ['OSPF', { protocols: { pim: {}, ospf: {} } }],
  ])('move a tree when added, replaced and deleted, with %s', async ([, rest], { expect }) => {
    const steps = [
      [ip(`route add ${SOURCE} via ${FAR}`), DETOUR],
      [ip(`route replace blackhole ${SOURCE}`), ['lan']],
      [ip(`route del ${SOURCE}`), DIRECT],
    ];
    expect((await run(inSteps(steps, rest))).failures).toEqual([]);
  });

  it("may change or delete the lab's own, until the lab changes that route", async ({ expect }) => {
    const steps = [
      [ip(`route change ${LABS_ROUTE} via ${FAR} proto static metric 10`), DETOUR],
      [ip('route flush proto static'), ['lan']],
      [{ 'link-down': 'near' }, DETOUR],
    ];
    expect((await run(inSteps(steps))).failures).toEqual([]);
  });

  it('count only where the kernel prefers them, and outlast a restart', async ({ expect }) => {
    const lab = inSteps([
      [ip(`route add default via ${FAR}`), DIRECT],
      [ip(`route add default via ${FAR} table 7 && ip rule add to ${SOURCE} table 7`), DETOUR],
      [{ crash: 'last' }, DETOUR],
    ]);
    lab.timeline.push({ at: '3150ms', restart: 'last' });
    expect((await run(lab)).failures).toEqual([]);
  });

  it('lose the packets of a host that has a blackhole for them', async ({ expect }) => {
    const lab = triangle({
      duration: '1500ms',
      timeline: [
        { at: '0s', ...ip(`route add blackhole ${SOURCE}`, 'rx') },
        { at: '1s', send: { flow: 'back', host: 'rx', to: 'src', rate: '50pps', for: '200ms' } },
      ],
    });
    const { result } = await run(lab);
    expect(result.flows.back).toMatchObject({ sent: 10, receivers: { src: { received: 0 } } });
  });

  it('move a tree in a live lab', async (context) => {
    const { up, ok, json } = liveSession(context);
    const comesIn = (incoming) =>
      context.expect
        .poll(async () => (await json('show last trees')).kernel.forwarding, PATIENTLY)
        .toMatchObject([{ group: GROUP, incoming }]);
    await up(triangle());
    await ok(`do join host=rx group=${GROUP} source=src`);
    await ok(`exec last -- ip route add ${SOURCE} via ${FAR}`);
    await comesIn('eth1');
    await ok(`exec last -- ip route replace ${SOURCE} via ${NEAR}`);
    await comesIn('eth0');
    await ok('down');
  });
});
