/** No check passes without evidence, and each says how much it had. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { chainLab, GROUP } from '../support/labs.js';
import { simulate } from '../support/simulate.js';
import { ROOT } from '../support/testbed.js';

/** `video` is 100 packets, from 500ms to 1.5s. */
async function judge(check, options = {}) {
  const { result } = await simulate(chainLab({ duration: '3s', ...options, expect: [check] }));
  return { ...result.checks[0], warnings: result.warnings.filter((line) => line.includes('held')) };
}

const delivery = (bounds) => ({ delivery: { flow: 'video', host: 'rx', ...bounds } });
const statistics = (bounds) => ({ statistics: { flows: 'video', ...bounds } });
const reports = (where) => ({ packets: { type: 'igmp.report', where, max: 0 } });
const DEAD = { send: { ttl: 1 } };
const VERSION_2 = { protocols: { pim: { rp: 'r1' }, igmp: { version: 2 } } };
const other = (send) => ({
  timeline: [
    { at: '2s', send: { flow: 'b', host: 'src', to: GROUP, rate: '10pps', for: '1s', ...send } },
  ],
});
const EARLY = ['500ms', '1500ms'];

describe('nothing to judge', () => {
  it.for([
    [delivery({ 'max-lost': 100 }), DEAD, 'rx got none of the 100 packets'],
    [delivery({ 'min-received': 0 }), DEAD, 'rx got none of the 100 packets'],
    [delivery({ 'max-lost': 100, 'max-received': 100 }), DEAD, 'rx got none'],
    [delivery({ 'max-frames': 0, during: ['2s', '3s'] }), {}, 'video sent nothing'],
    [statistics({ 'max-duplicates': 0 }), DEAD, 'no packet of video arrived'],
    [statistics({ 'max-loss': '0%', margin: '2s' }), {}, 'outside the margin'],
    [
      statistics({ flows: ['video', 'b'], 'max-loss': '0%', during: EARLY }),
      other(),
      'b sent nothing',
    ],
    [
      statistics({ flows: ['video', 'b'], 'max-mean-delay': '1s' }),
      other({ ttl: 1 }),
      'of b arrived',
    ],
    [
      { dscp: { flows: ['video', 'b'], link: 'r2-rx', value: 0, during: EARLY } },
      other(),
      'of b on r2-rx',
    ],
    [
      delivery({ 'max-lost': 0, 'max-frames': 100, during: ['1s', '2s'] }),
      { timeline: [{ at: '600ms', crash: 'rx' }] },
      'was not a member',
    ],
    [reports({ group: GROUP, 'records.type': 'ALLOW' }), {}, 'no place for "group"'],
    [
      { packets: { type: 'ospf.ls-update', where: { lsas: [{ metric: 7 }] }, max: 0 } },
      { protocols: { ospf: {} } },
      'write "lsas.links.metric"',
    ],
    [{ 'no-loop': {} }, DEAD, 'no data packet was forwarded'],
    [{ 'no-leak': { at: '0s' } }, { timeline: [] }, 'nothing was read after time zero'],
    [reports({ 'records.group': GROUP }), VERSION_2, '"records.group": write "group"'],
    [reports({ ipSource: 'rx', group: GROUP }), {}, 'write "records.group"'],
    [
      { packets: { type: 'igmp.query', where: { sources: 'src' }, max: 0 } },
      VERSION_2,
      '"sources"',
    ],
  ])('is no pass for %j with %j', async ([check, options, words]) => {
    const { passed, inconclusive, observed } = await judge(check, options);
    expect(observed).toMatch(/^nothing to judge: /);
    expect(observed).toContain(words);
    expect([passed, inconclusive]).toEqual([false, undefined]);
  });
});

describe('silence', () => {
  it.for([
    [delivery({ 'max-received': 0 }), DEAD],
    [delivery({ 'max-received': 5 }), DEAD],
    [delivery({ 'max-frames': 0 }), DEAD],
    [statistics({ 'min-loss': '100%', 'max-duplicates': 0 }), DEAD],
    [{ packets: { type: 'pim.assert', where: { group: GROUP }, max: 0 } }, {}],
    [{ packets: { type: 'pim.hello', where: { unknownOptions: 99 }, max: 0 } }, {}],
    [{ packets: { type: 'pim.join-prune', where: { 'groups.prunes.source': 'rx' }, max: 0 } }, {}],
    [{ 'no-loop': { 'allow-silence': true } }, DEAD],
    [reports({ 'records.group': '239.9.9.9' }), {}],
    [reports({ version: 2, group: GROUP }), {}],
  ])('can be asked for by %j with %j', async ([check, options]) => {
    expect(await judge(check, options)).toMatchObject({ passed: true, warnings: [] });
  });

  it('is not called reaching', async () => {
    const { name } = await judge(delivery({ 'max-received': 5 }), DEAD);
    expect(name).toBe("rx gets at most 5 of video's packets");
  });
});

describe('a check says how much it judged', () => {
  it.for([
    [delivery({}), 100],
    [delivery({ during: ['1s', '1200ms'] }), 20],
    [statistics({ 'max-loss': '0%' }), 100],
    [{ tree: { flow: 'video', links: ['src-r1', 'r1-r2', 'r2-rx'] } }, 300],
    [{ dscp: { flows: 'video', link: 'r2-rx', value: 0 } }, 100],
    [{ 'no-loop': {} }, 200],
    [{ packets: { type: 'pim.assert', max: 0 } }, 0],
  ])('%j', async ([check, judged]) => {
    expect(await judge(check)).toMatchObject({ passed: true, judged, warnings: [] });
  });

  it('and so does each built-in one, in a lab that says that it expects nothing', async () => {
    const { result } = await simulate(chainLab());
    const messages = Object.values(result.messages).reduce((sum, count) => sum + count);
    expect(result.checks.map(({ judged }) => judged)).toEqual([300, messages, 4, 4]);
    expect(result.warnings).toEqual([expect.stringContaining('this lab expects nothing')]);
  });
});

describe('a pass on little evidence warns', () => {
  const CRASH = { timeline: [{ at: '595ms', crash: 'rx' }] };
  const CUT = { timeline: [{ at: '595ms', 'link-down': 'r1-r2' }] };

  it.for([
    [delivery({}), CRASH, 'judged only 10 of the 100 packets'],
    [statistics({ 'max-loss': '0%' }), CRASH, 'judged only 10 of the 100 packets'],
    [delivery({ 'max-delay': '1s' }), CUT, 'judged only 10 of the 100 packets'],
    [{ tree: { flow: 'video', links: ['src-r1', 'r1-r2', 'r2-rx'] } }, CUT, 'did not cross r1-r2'],
    [{ dscp: { flows: 'video', link: 'r2-rx', value: 0 } }, CUT, 'only 10 of the 100'],
    [{ tree: { flow: 'video', avoids: ['r2-rx'] } }, DEAD, 'video reached no host'],
    [
      { tree: { flow: 'video', avoids: ['r2-rx'], during: ['1s', '2s'] } },
      { timeline: [{ at: '595ms', 'link-down': 'src-r1' }] },
      'no router forwarded',
    ],
    [delivery({ 'max-lost': 0, 'max-frames': 100 }), CRASH, 'judged only 10 of the 100 packets'],
    [
      statistics({ flows: 'tv', host: 'rx', 'max-loss': '0%' }),
      { ...CRASH, send: { set: 'tv' } },
      '10 of the 100 packets of video at rx',
    ],
    [statistics({ 'max-loss': '100%' }), DEAD, 'it cannot fail'],
    [delivery({ 'min-received': 0 }), {}, 'it cannot fail'],
    [{ packets: { type: 'pim.assert', min: 0 } }, {}, 'it cannot fail'],
  ])('%j with %j', async ([check, options, words]) => {
    const warnings = [expect.stringContaining(words)];
    expect(await judge(check, options)).toMatchObject({ passed: true, warnings });
  });
});

describe('the reserved check', () => {
  const request = { host: 'rx', flows: 'video' };
  const brief = {
    protocols: { pim: { rp: 'r1' }, rsvp: {} },
    send: { rsvp: {} },
    timeline: [
      { at: '1010ms', reserve: { ...request, style: 'FF', rate: '100kbit' } },
      { at: '1030ms', release: request },
    ],
  };
  const nothing = { from: 'r2', to: 'rx', rate: 0, during: ['1s', '1400ms'] };

  it('sees a reservation that is shorter than the time between readings', async () => {
    expect(await judge({ reserved: nothing }, brief)).toMatchObject({
      passed: false,
      observed: '100kbit in 1 class at 1.02s',
    });
  });

  it('sees a change just before the end of its window', async () => {
    const ending = { ...nothing, during: ['600ms', '1020ms'] };
    expect((await judge({ reserved: ending }, brief)).passed).toBe(false);
  });

  it('warns when "at" leaves its window one reading', async () => {
    const { warnings } = await judge({ reserved: { ...nothing, at: '1200ms' } }, brief);
    expect(warnings).toEqual([expect.stringContaining('one reading, at 1.2s')]);
  });
});

it('a mistyped kind of LSA is refused, since it could match nothing', async () => {
  const check = { packets: { type: 'ospf.ls-update', where: { 'lsas.type': 'routr' }, max: 0 } };
  await expect(judge(check, { protocols: { ospf: {} } })).rejects.toThrow(/routr.*router/);
});

describe('an uneven flow', () => {
  /** A leaky bucket lets five packets go 1ms apart, and then one each 100ms. */
  const send = { rate: '1kpps', size: 100, 'leaky-bucket': { rate: '8kbit', bucket: 500 } };
  const loss = (at, share) => ({ at, 'set-link': { link: 'r2-rx', loss: share } });

  it('has outages from its first lost packet to the next one received', async () => {
    const timeline = [loss('501.5ms', '100%'), loss('650ms', '0%')];
    const { result } = await simulate(chainLab({ send, timeline }));
    expect(result.flows.video.receivers.rx).toMatchObject({
      outages: [{ startMs: 502, lengthMs: 198, lost: 4 }],
      longestOutageMs: 198,
    });
  });

  it('has no outage after its receiver has left', async () => {
    const timeline = [
      loss('501.5ms', '100%'),
      { at: '550ms', leave: { host: 'rx', group: GROUP } },
    ];
    const { result } = await simulate(chainLab({ send, timeline }));
    expect(result.flows.video.receivers.rx.longestOutageMs).toBe(48);
  });
});

describe("a plugin's check that would always hold", () => {
  const plugins = [join(ROOT, 'test/support/lenient-check.js')];
  const lenient = (settings, options) =>
    judge({ lenient: { flow: 'video', ...settings } }, { plugins, ...options });
  const UNPLUGGED = { timeline: [{ at: '0s', 'link-down': 'src-r1' }] };

  it('has judged all that it heard, unless it says otherwise', async () => {
    expect(await lenient({})).toMatchObject({ passed: true, judged: 300, warnings: [] });
    expect(await lenient({ judged: 100 })).toMatchObject({ passed: true, judged: 100 });
  });

  it.for([
    [{ during: ['0s', '100ms'] }, {}],
    [{ judged: 0 }, {}],
    [{ judged: 1, during: ['0s', '100ms'] }, {}],
    [{}, UNPLUGGED],
    [{ flow: 'b', during: EARLY }, other()],
    [{ silence: true, during: ['0s', '100ms'] }, {}],
  ])('has nothing to judge with %j and %j', async ([settings, options]) => {
    const observed = expect.stringMatching(/^nothing to judge/);
    expect(await lenient(settings, options)).toMatchObject({ passed: false, observed });
  });

  it('may ask for silence', async () => {
    expect(await lenient({ silence: true }, UNPLUGGED)).toMatchObject({ passed: true, judged: 0 });
  });

  it('warns if it saw nothing on a link that it names', async () => {
    const { warnings } = await lenient({ link: 'r2-rx' }, DEAD);
    expect(warnings).toEqual([expect.stringContaining('it saw nothing on r2-rx')]);
  });
});
