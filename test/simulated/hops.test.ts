import { describe, expect, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

/** `src - r1 - ... - rN - rx`. `node` gives each router's own keys, by its number. */
function chain(count, { send, node = () => ({}), ...rest }) {
  const routers = Array.from({ length: count }, (_, index) => `r${index + 1}`);
  const names = ['src', ...routers, 'rx'];
  return chainLab({
    send: { rate: '10pps', ...send },
    nodes: {
      src: 'host',
      ...Object.fromEntries(routers.map((name, at) => [name, { kind: 'router', ...node(at + 1) }])),
      rx: 'host',
    },
    links: names.slice(1).map((name, index) => [names[index], name]),
    expect: [{ delivery: { flow: 'video', host: 'rx' } }],
    ...rest,
  });
}

async function expectPass(lab) {
  const { failures, result } = await simulate(lab);
  expect(failures).toEqual([]);
  expect(result.warnings).toEqual([]);
  return result;
}

describe('control messages cross more than 64 routers', () => {
  const send = { ttl: 255 };

  it('Registers, Register-Stops and the advertisements of a candidate RP', async () => {
    const candidacies = { 1: { 'candidate-bsr': true }, 70: { 'candidate-rp': true } };
    const node = (number) => ({ pim: candidacies[number] ?? {} });
    const lab = chain(70, { send, node, protocols: { pim: {} }, timers: 'fast' });
    lab.expect.push({ packets: { type: 'pim.register-stop', link: 'r1-r2' } });
    await expectPass(lab);
  });

  it('a Resv, through routers that lack RSVP', async () => {
    const lab = chain(70, {
      send: { ...send, to: 'rx', rsvp: { rate: '100kbit' } },
      node: () => ({ rsvp: false }),
      protocols: { rsvp: {} },
      expect: [{ packets: { type: 'rsvp.resv', link: 'src-r1' } }],
    });
    lab.timeline[0] = {
      at: '0s',
      reserve: { host: 'rx', flows: ['video'], style: 'FF', rate: '100kbit' },
    };
    await expectPass(lab);
  });

  it.each([
    ["MultiGRIP's probe", () => ({})],
    ["MultiGRIP's tunnel", (number) => (number === 1 || number === 70 ? {} : { pim: false })],
  ])('%s', async (_, node) => {
    const lab = chain(70, { send, node, protocols: { pim: { rp: 'r1' }, multigrip: {} } });
    lab.timeline[0].join.qos = true;
    lab.expect.push({ packets: { type: 'multigrip.confirm', link: 'r1-r2' } });
    await expectPass(lab);
  });
});

describe('a warning', () => {
  const warningsOf = async (lab) => (await simulate(lab)).result.warnings;

  it('tells of an RP that no TTL reaches', async () => {
    const lab = chain(257, { protocols: { pim: { rp: 'r257' } } });
    expect(await warningsOf(lab)).toContainEqual(
      expect.stringContaining('a message of pim from r1 to r257 ran out of hops on r255-r256'),
    );
  });

  it("tells of a receiver beyond a flow's default TTL, and of none just within it", async () => {
    await expectPass(chain(63, {}));
    expect(await warningsOf(chain(64, {}))).toContain(
      'video ran out of hops on r63-r64, and rx lost packets: raise its "ttl" above 64',
    );
  });

  it('stands for all the flows that ran out, and for their Path messages', async () => {
    const lab = chainLab({
      protocols: { rsvp: {} },
      send: { to: 'rx', ttl: 2, count: 3, rsvp: { rate: '1Mbit' } },
    });
    lab.timeline.shift();
    expect((await warningsOf(lab)).filter((line) => line.includes('hops'))).toEqual([
      'video-1 ran out of hops on r1-r2, and rx lost packets: raise its "ttl" above 2 (the same goes for 2 more flows)',
    ]);
  });

  it('is not given for a flood that dies out where nobody wants it', async () => {
    const lab = chain(3, { send: { to: GROUP, ttl: 2 }, protocols: { dvmrp: {} } });
    lab.links[3] = ['r1', 'rx'];
    await expectPass(lab);
  });
});
