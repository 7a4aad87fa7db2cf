/** The action and the checks that `testbed explore` writes its labs with. */
import { describe, expect, it } from 'vitest';
import { parseLab } from '../../orchestrator/lab/load.js';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

const disturbing = (at, disturb) => ({ at, disturb: { link: 'r1-r2', for: '1s', ...disturb } });
const namesOfFailed = async (lab) => (await simulate(lab)).failures.map(({ name }) => name);

describe('disturb', () => {
  /** rx joins a flow under way at 1s, and r2 sends its Join at once. */
  async function joinLatencyMs(disturb) {
    const lab = chainLab({ send: { for: '3s' }, timeline: [disturbing('900ms', disturb)] });
    lab.timeline[0].at = '1s';
    const { result } = await simulate(lab);
    const { received } = result.flows.video.receivers.rx;
    return received === 0 ? Infinity : (250 - received) * 10;
  }

  it('loses control messages, of one sender if it names one', async () => {
    expect(await joinLatencyMs({ loss: '100%' })).toBe(Infinity);
    expect(await joinLatencyMs({ loss: '100%', from: 'r1' })).toBeLessThanOrEqual(10);
  });

  it('holds them back', async () => {
    expect(await joinLatencyMs({ delay: '705ms' })).toBe(710);
  });

  it('leaves the data alone', async () => {
    const timeline = [disturbing('600ms', { loss: '100%', for: '500ms' })];
    const delivery = { flow: 'video', host: 'rx' };
    expect(await namesOfFailed(chainLab({ timeline, expect: [{ delivery }] }))).toEqual([]);
  });

  it.for([
    [{}, 'needs a "loss", a "delay" or a "jitter"'],
    [{ loss: '5%', from: 'rx' }, '"rx" is not on the link "r1-r2"'],
  ])('refuses %j', ([disturb, message]) => {
    const text = JSON.stringify(chainLab({ timeline: [disturbing('1s', disturb)] }));
    expect(() => parseLab(text, 'lab.yaml')).toThrow(message);
  });
});

it('finds state that was not there at time zero, until it has expired', async () => {
  const lab = chainLab({
    timers: 'fast',
    duration: '30s',
    timeline: [{ at: '2s', leave: { host: 'rx', group: GROUP } }],
    expect: ['1s', '30s'].map((at) => ({ name: at, 'no-leak': { at } })),
  });
  const { failures } = await simulate(lab);
  expect(failures).toMatchObject([{ name: '1s' }]);
  expect(failures[0].observed).toContain('r2 forwarding entries (0 to 1)');
  expect(failures[0].observed).toContain('r2 pim.trees (0 to 2)');
});

it('finds a flow on a link that it should avoid', async () => {
  const avoiding = (name, during) => ({ name, during, tree: { flow: 'video', avoids: ['r2-rx'] } });
  const lab = chainLab({
    send: { for: '5s' },
    timeline: [{ at: '1s', leave: { host: 'rx', group: GROUP } }],
    expect: [avoiding('before', ['0s', '1s']), avoiding('after', ['4s', '5s'])],
  });
  expect(await namesOfFailed(lab)).toEqual(['before']);
});

it.for([
  ['disturb', { timeline: [disturbing('1s', { loss: '1%' })] }],
  ['no-leak', { expect: [{ 'no-leak': { at: '1s' } }] }],
])('refuses %s on the kernel', ([key, rest]) => {
  const parsing = () => parseLab(JSON.stringify(chainLab(rest)), 'lab.yaml', { engine: 'kernel' });
  expect(parsing).toThrow(`"${key}" exists only in virtual time; use --engine sim`);
});
