import { join } from 'node:path';
import { ROOT, scratch } from './testbed.js';

/** The words that run `agent-scenario.js`, for a place where namespaces can be made. */
export function agentScenario() {
  return [process.execPath, join(ROOT, 'test/support/agent-scenario.js'), scratch()];
}

export function expectAgentsWorked(output, expect) {
  const seen = JSON.parse(output);
  expect(seen.error, output).toBeUndefined();
  expect(seen).toMatchObject({
    firstPacket: true,
    atFirst: { received: 10, link2: 10, link3: 0 },
    afterRouteChange: { received: 10, link2: 0, link3: 10 },
    afterExit: { received: 0 },
    a: { exitCode: 0, stderr: '' },
    b: { exitCode: 0, stderr: '' },
    late: { exitCode: 0, stderr: '' },
    second: { exitCode: 3, stderr: expect.stringContaining('another one runs') },
  });
  const lives = (name) => seen[name].events.filter(({ type }) => type === 'started');
  expect(lives('a')).toMatchObject([{ interfaces: ['link3', 'link2', 'link1'] }]);
  expect(lives('b').map(({ address, interfaces }) => [address, interfaces.toSorted()])).toEqual([
    ['10.255.0.2', ['link2', 'link3', 'link4']],
    ['10.255.0.2', ['link2', 'link3', 'link4', 'link5']],
  ]);
  expect(seen.b.events.at(-1)).toMatchObject({ type: 'stopped', reason: 'signal' });
  return seen;
}
