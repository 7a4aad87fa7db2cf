import { describe, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { run } from '../support/testbed.js';

const SETUPS = [
  { engine: 'sim', igmp: {} },
  { engine: 'kernel', igmp: {} },
  { engine: 'kernel', igmp: { stack: 'linux' } },
  { engine: 'kernel', igmp: { stack: 'linux', version: 2 } },
];

/** The flow runs from 500ms to 1.5s, and the routers go on sending it to rx's link all that time. */
function rebootLab(igmp, timeline, expect) {
  const reboot = [
    { at: '725ms', crash: 'rx' },
    { at: '775ms', restart: 'rx' },
  ];
  const protocols = { pim: { rp: 'r1' }, igmp };
  const rest = { protocols, duration: '1900ms', expect };
  return chainLab({ send: { rate: '20pps' }, timeline: [...reboot, ...timeline], ...rest });
}

const fromRx = (type, bounds) => ({ packets: { type, link: 'r2-rx', from: 'rx', ...bounds } });

describe.concurrent.each(SETUPS)('a restarted host, on $engine with $igmp', ({ engine, igmp }) => {
  it('receives nothing of its old groups, and says nothing of them', async ({ expect }) => {
    const silence = { max: 0, during: ['775ms', '1900ms'] };
    const checks = [fromRx('igmp.report', silence), fromRx('igmp.leave', silence)];
    const { result, failures } = await run(rebootLab(igmp, [], checks), { engine });
    expect(failures).toEqual([]);
    expect(result.flows.video.receivers.rx).toMatchObject({ received: 5, lost: 0 });
  });

  it('reports a group that it joins again at once', async ({ expect }) => {
    const join = { at: '825ms', join: { host: 'rx', group: GROUP } };
    const where = { version: igmp.version ?? 3 };
    const checks = [fromRx('igmp.report', { min: 1, where, during: ['825ms', '950ms'] })];
    const { result, failures } = await run(rebootLab(igmp, [join], checks), { engine });
    expect(failures).toEqual([]);
    expect(result.flows.video.receivers.rx).toMatchObject({ received: 18, lost: 0 });
  });
});

it('a restarted host sends no leave for the groups of a program that died with it', async (context) => {
  const script = `const socket = require('dgram').createSocket('udp4');
    socket.bind(0, () => socket.addMembership('239.9.9.9'))`;
  const { failures } = await run({
    nodes: { r: 'router', rx: 'host' },
    links: [['r', 'rx']],
    duration: '3s',
    timeline: [
      { at: '0s', exec: { node: 'rx', command: [process.execPath, '-e', script] } },
      { at: '1800ms', crash: 'rx' },
      { at: '1900ms', restart: 'rx' },
    ],
    expect: [
      { packets: { type: 'igmp.report', from: 'rx', min: 1, during: ['0s', '1800ms'] } },
      { packets: { type: 'igmp.report', from: 'rx', max: 0, during: ['1900ms', '3s'] } },
    ],
  });
  context.expect(failures).toEqual([]);
});
