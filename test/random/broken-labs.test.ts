/** A passing lab, broken so that a check's claim is false or has no evidence, never passes it. */
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { CHECKS } from '../../orchestrator/lab/checks.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { BREAKS, kindOf, LABS, subjects } from '../support/broken-labs.js';
import { simulate } from '../support/simulate.js';
import { ROOT, run } from '../support/testbed.js';

const seed = Number(process.env.TESTBED_FUZZ_SEED ?? 1);
const numRuns = 12 * Number(process.env.TESTBED_FUZZ ?? 1);

const TRIALS = subjects(join(ROOT, 'test/support/lenient-check.js')).flatMap((sound) => {
  const [check] = sound.expect;
  const kind = kindOf(check);
  return Object.entries(BREAKS).flatMap(([way, harm]) => {
    const broken = harm(sound, kind, check[kind], check);
    return broken ? { group: `${kind}, with ${way}`, kind, sound, broken } : [];
  });
});

/** A lab that is refused gives no pass either, but does not try the judge. */
function isAccepted(lab) {
  try {
    return Boolean(parseLab(JSON.stringify(lab), 'test.yaml', { engine: 'sim' }));
  } catch {
    return false;
  }
}

const firstCheck = async (lab) => (await simulate(lab, { engine: 'sim' })).result.checks[0];

const REFUSED = ['delivery, with an empty window'];
const GROUPS = [...new Set(TRIALS.map(({ group }) => group))];

it('covers every kind of check', () => {
  const kinds = new Set([...TRIALS.map(({ kind }) => kind), 'exec']);
  expect([...kinds].sort()).toEqual([...CHECKS.keys(), 'lenient'].sort());
});

it.for(GROUPS)('%s', { timeout: 20_000 * numRuns }, async (name) => {
  const trials = TRIALS.filter(({ group }) => group === name);
  let judged = 0;
  const property = fc.asyncProperty(fc.nat(trials.length - 1), async (index) => {
    const { sound, broken } = trials[index];
    if (!isAccepted(broken) || !(await firstCheck(sound)).passed) return;
    judged += 1;
    expect(
      await firstCheck(broken),
      `${sound.name}: ${JSON.stringify(broken.expect)}`,
    ).toMatchObject({ passed: false });
  });
  await fc.assert(property, { seed, numRuns, unbiased: true, endOnFailure: true });
  if (!REFUSED.includes(name)) expect(judged).toBeGreaterThan(0);
});

it('exec, with a ping whose way is cut or too long', { timeout: 20_000 * numRuns }, async () => {
  const plain = LABS.filter(({ nodes }) => nodes.src && nodes.rx && nodes.r1);
  const property = fc.asyncProperty(fc.constantFrom(...plain), fc.boolean(), async (lab, isCut) => {
    const passes = async (ttl, timeline) => {
      const command = ['ping', '-c1', '-W1', `-t${ttl}`, '$'.concat('{TESTBED_ADDRESS_RX}')];
      const ping = { at: '100ms', exec: { name: 'ping', node: 'src', command } };
      const checks = [{ exec: { name: 'ping' } }];
      const { result } = await run({
        ...lab,
        duration: '1500ms',
        timeline: [...timeline, ping],
        expect: checks,
      });
      return result.checks[0].observed.startsWith('it exited with 0') || result.checks[0].passed;
    };
    const cuts = lab.links.filter(({ nodes }) => nodes.includes('rx'));
    expect(await passes(64, [])).toBe(true);
    expect(
      await (isCut
        ? passes(
            64,
            cuts.map(({ name }) => ({ at: '0s', 'link-down': name })),
          )
        : passes(1, [])),
    ).toBe(false);
  });
  await fc.assert(property, { seed, numRuns: numRuns / 3, endOnFailure: true });
});
