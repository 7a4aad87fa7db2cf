import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, it } from 'vitest';
import {
  AS_ORDINARY_USER,
  FIRST_TREE,
  framesOf,
  ROOT,
  readResult,
  run,
  scratch,
  testbed,
} from '../support/testbed.js';

const EVERY_PACKET = { received: 400, lost: 0 };

describe.concurrent('the first tree on the kernel', () => {
  it('is what the command runs with no arguments', async ({ expect }) => {
    const cwd = scratch();
    const { exitCode, stdout } = await testbed([], { cwd });
    expect(exitCode, stdout).toBe(0);
    const [name] = readdirSync(join(cwd, 'runs'));
    expect(name).toMatch(/^first-tree-\d{8}T\d{6}Z$/);
    const folder = join(cwd, 'runs', name);
    expect(readdirSync(folder)).toEqual(
      expect.arrayContaining([
        'result.json',
        'trace.pcapng',
        'events.jsonl',
        'lab.yaml',
        'history.json',
        'junit.xml',
        'report.html',
      ]),
    );
    expect(readResult(folder)).toMatchObject({
      format: 1,
      engine: 'kernel',
      verdict: 'pass',
      flows: { video: { sent: 400, receivers: { rx: EVERY_PACKET } } },
    });
  });

  it('passes for an ordinary user', async ({ expect }) => {
    const { failures, result } = await run(FIRST_TREE, { prefix: AS_ORDINARY_USER });
    expect(failures).toEqual([]);
    expect(result.flows.video.receivers.rx).toMatchObject(EVERY_PACKET);
  });

  it('has each frame once for each link, in time order, on the result’s clock', async ({
    expect,
  }) => {
    const { folder, result } = await run(FIRST_TREE);
    const frames = await framesOf(folder);
    const times = frames.map((frame) => frame.timeMs);
    expect(times).toEqual(times.toSorted((a, b) => a - b));

    const data = frames.filter(({ bytes }) => bytes.toString('latin1', 42, 46) === 'MCTB');
    const atSource = data.filter((frame) => frame.interfaceName === 'src-r1');
    expect(atSource.map(({ bytes }) => bytes.readUInt32BE(50))).toEqual([...Array(400).keys()]);
    const stampMs = Number(atSource[0].bytes.readBigUInt64BE(54)) / 1e6;
    expect(stampMs).toBeGreaterThanOrEqual(result.timeZero * 1000 + 999.99);
    expect(atSource[0].timeMs).toBeGreaterThan(stampMs - 0.1);
    expect(atSource[0].timeMs).toBeLessThan(stampMs + 1000);
  });

  it('is forwarded by the kernel, even while the agents’ thread is blocked', async ({ expect }) => {
    const folder = scratch();
    const script = join(ROOT, 'test/support/block-agents.js');
    const privilege = ['--user', '--map-root-user', '--net'];
    const { stdout } = await execa('unshare', [
      ...privilege,
      process.execPath,
      script,
      FIRST_TREE,
      folder,
      '2500',
    ]);
    const [fromMs, untilMs] = JSON.parse(stdout);
    expect(untilMs - fromMs).toBeGreaterThanOrEqual(999);

    const arrivedMeanwhile = (await framesOf(folder)).filter(
      ({ interfaceName, timeMs }) =>
        interfaceName === 'r3-rx' && timeMs > fromMs && timeMs < untilMs,
    );
    expect(arrivedMeanwhile.length).toBeGreaterThan(80);
    const result = readResult(folder);
    expect(result.flows.video.receivers.rx).toMatchObject(EVERY_PACKET);
    // The agents may pass on the first packets and those of the switchover, and no others.
    for (const router of ['r1', 'r3']) {
      expect(result.forwarded.find(({ node }) => node === router).packets).toBeGreaterThan(350);
    }
  });
});
