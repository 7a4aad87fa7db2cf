import { expect, test } from 'vitest';
import { parseSettings } from './support.js';

test('the defaults are those of RFC 7761 4.11', () => {
  expect(parseSettings().data).toMatchObject({
    drPriority: 1,
    helloPeriodMs: 30_000,
    triggeredHelloDelayMs: 5000,
    joinPrunePeriodMs: 60_000,
    propagationDelayMs: 500,
    overrideIntervalMs: 2500,
    assertTimeMs: 180_000,
    assertOverrideIntervalMs: 3000,
    keepalivePeriodMs: 210_000,
    registerSuppressionTimeMs: 60_000,
    registerProbeTimeMs: 5000,
  });
});

test('the fast set is consistent', () => {
  expect(parseSettings({}, 'fast').error).toBeUndefined();
});

test.each([
  ['dr-priority', 2 ** 32],
  ['dr-priority', 1.5],
  ['spt-switchover', 'later'],
  ['hello-period', '18725s'],
  ['hello-period', '0s'],
  ['propagation-delay', '32768ms'],
  ['override-interval', '65536ms'],
  ['register-probe-time', '30s'],
  ['assert-override-interval', '180s'],
  ['join-prune-period', '800ms'],
])('%s: %s is refused, once and at its key', (key, value) => {
  expect(parseSettings({ [key]: value }).error.issues.map(({ path }) => path)).toEqual([[key]]);
});

test('an unknown key is refused', () => {
  expect(parseSettings({ hello: '1s' }).success).toBe(false);
});
