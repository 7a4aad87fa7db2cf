/** Labs in which a wrong verdict is easy to give. */
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { stallOnceSending } from '../../scripts/soak/stall.js';
import { ENGINES, ROOT, readResult, run, scratch, testbed } from '../support/testbed.js';

const lab = (name) => join(ROOT, 'test/fixtures/verdicts', `${name}.yaml`);
const set = (...settings) => settings.flatMap((setting) => ['--set', setting]);

describe.concurrent.each(ENGINES)('on %s', (engine) => {
  it.for([
    ['field-of-another-version', /had no place for "group": write "records.group"$/],
    ['flow-nobody-wants', /no host was owed a packet of w$/],
    ['nothing-arrives', /rx got none of the 100 packets of v that it was owed$/],
    ['window-before-traffic', /no data packet crossed a link between 0s and 100ms$/],
  ])('%s has nothing to judge', async ([name, words], { expect }) => {
    const { result, failures } = await run(lab(name), { engine });
    expect(result.verdict).not.toBe('pass');
    expect(failures).toHaveLength(1);
    expect(failures[0].observed.split('; ')[0]).toMatch(/^nothing to judge: /);
    expect(failures[0].observed.split('; ')[0]).toMatch(words);
  });

  it.for(['fragments-doubled', 'fragments-lost', 'restart-keeps-socket'])(
    '%s passes',
    async (name, { expect }) => {
      expect((await run(lab(name), { engine })).failures).toEqual([]);
    },
  );

  it('a flooded bystander passes with a warning, and fails by max-frames', async ({ expect }) => {
    const flags = set('expect.1={delivery: {flow: v, host: spy, max-frames: 0}}');
    const { result } = await run(lab('flooded-bystander'), { engine, flags });
    expect(result.checks.slice(0, 2)).toMatchObject([
      { passed: true, judged: 100 },
      { passed: false, observed: expect.stringContaining('100 frames at the interface') },
    ]);
    expect(result.warnings).toContainEqual(expect.stringMatching(/100 frames .* "max-frames"$/));
  });

  it('a join on the wrong link is told of "link"', async ({ expect }) => {
    const { result, failures } = await run(lab('second-interface'), { engine });
    expect(failures.map(({ name }) => name)).toEqual(['B reaches rx']);
    expect(result.warnings).toContainEqual(expect.stringContaining('"link": "b-rx"'));
  });
});

describe.concurrent('on the kernel alone', () => {
  it('a stall over an outage gives no pass, and says how late it was', async ({ expect }) => {
    const folder = scratch();
    const flags = set(
      'expect.1={delivery: {flow: v, host: rx, min-received: 1}}',
      'expect.2={packets: {type: igmp.query, during: [0s, 1ms], max: 9}}',
    );
    const command = testbed(['run', lab('stalled-machine'), '--out', folder, ...flags]);
    await stallOnceSending(command.pid, folder, 4200);
    await command;
    // The packets that the source makes up for race with both actions, so some may really be lost.
    const [strict, lax, earlier] = readResult(folder).checks;
    expect([strict.passed, lax.inconclusive, earlier.passed]).toEqual([false, true, true]);
    expect(lax.observed).toMatch(/but the link-down at 3s came [\d.]+s late/);
  });
});

it('a source that cannot keep up gives no pass, and says how far it fell short', async ({
  expect,
}) => {
  const { result, exitCode } = await run(lab('slow-source'), {
    flags: set(
      'duration=2s',
      'timeline.0.send.for=10ms',
      'links.a-rx.rate=100Gbit',
      'timeline.0.send.rate=16Gbit',
    ),
  });
  expect(exitCode).toBe(3);
  expect(result.checks[0].observed).toMatch(/v fell short of its rate, and (took|sent only) \d/);
});
