import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { RunClock } from '../../../orchestrator/checks/run-clock.js';
import { reportCommand } from '../../../orchestrator/cli/report.js';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { HopSpans } from '../../../orchestrator/report/history/hops.js';
import { MessageSample } from '../../../orchestrator/report/history/messages.js';
import { Receptions } from '../../../orchestrator/report/history/receptions.js';
import { TableChanges } from '../../../orchestrator/report/history/tables.js';
import { writeStoredReport } from '../../../orchestrator/report/stored-report.js';
import { runLab } from '../../../orchestrator/run/run-lab.js';
import { DETOUR } from '../../support/report-labs.js';
import { FIRST_TREE, scratch } from '../../support/testbed.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const clock = Object.assign(new RunClock(), { zeroMs: 0 });

async function runDetour(report) {
  const folder = scratch();
  const plan = parseLab(JSON.stringify(DETOUR), 'detour.yaml');
  const result = await runLab(plan, { engine: 'sim', folder, report });
  return { folder, result, read: (name) => readFileSync(join(folder, name), 'latin1') };
}

function historyIn({ read }) {
  return JSON.parse(/id="history-data">(.*?)<\/script>/.exec(read('report.html'))[1]);
}

describe("a run's history", () => {
  let recorded: Awaited<ReturnType<typeof runDetour>>;
  let plain: typeof recorded;
  beforeAll(async () => {
    recorded = await runDetour(true);
    plain = await runDetour(false);
  });

  it('changes no byte of the trace or the events', () => {
    for (const name of ['trace.pcapng', 'events.jsonl', 'state.json']) {
      expect(recorded.read(name) === plain.read(name), name).toBe(true);
    }
  });

  it('has every control message, and bins that add up to the result', () => {
    const { messages, receptions } = historyIn(recorded);
    expect(messages).toHaveLength(sum(Object.values(recorded.result.messages)));
    // The new join takes 60 ms to reach a, in which 6 packets are lost.
    const [{ received, lost }] = receptions[0].receivers;
    expect([sum(received), sum(lost)]).toEqual([394, 6]);
    expect(recorded.result.flows.video.receivers.rx).toMatchObject({ received: 394, lost: 6 });
  });

  it('gives the same page again, with neither the trace nor the lab', async () => {
    const page = recorded.read('report.html');
    for (const name of ['report.html', 'trace.pcapng', 'lab.yaml'])
      rmSync(join(recorded.folder, name));
    await writeStoredReport(recorded.folder);
    expect(recorded.read('report.html') === page).toBe(true);
  });

  it('is found again in the trace of a run that recorded none', async () => {
    await writeStoredReport(plain.folder);
    const [replayed, original] = [plain, recorded].map(historyIn);
    for (const part of ['hops', 'messages', 'actions', 'receptions', 'leads']) {
      expect(replayed[part], part).toEqual(original[part]);
    }
    expect(new Set(replayed.tables.changes.map(({ atMs }) => atMs))).toEqual(new Set([6000]));

    rmSync(join(plain.folder, 'trace.pcapng'));
    await writeStoredReport(plain.folder);
    expect(historyIn(plain).omissions.join()).toContain('trace.pcapng: there is no such file');
  });

  it.each(['{"format":1,"nod', '{"format":2}'])(
    'is refused as %s, with the remedy',
    async (text) => {
      writeFileSync(join(recorded.folder, 'history.json'), text);
      await expect(writeStoredReport(recorded.folder)).rejects.toThrow('Without history.json');
    },
  );
});

it.each([
  ['nowhere', undefined, 'nowhere'],
  [scratch(), undefined, 'is not a run folder'],
  [FIRST_TREE, undefined, 'is not the folder of a run'],
  [scratch(), 'result.json', 'ends in .html'],
])('`testbed report` refuses what it cannot use (%#)', async (path, out, message) => {
  const refusal = { name: 'InputError', message: expect.stringContaining(message) };
  await expect(reportCommand(path, { out })).rejects.toMatchObject(refusal);
});

describe('in a long run', () => {
  const sender = { index: 0, link: 0, node: 0 };

  it('rare messages stay whole, and common ones are kept from start to end', () => {
    const sample = new MessageSample();
    for (let number = 1; number <= 100_000; number++) {
      const value = { type: number % 5000 === 0 ? 'x.rare' : 'x.common', fields: {} };
      const sighting = { number, timeMs: number * 10, sender };
      sample.add({ protocol: 'x', decoded: { ok: true, value } }, undefined, sighting);
    }
    const kept = sample.history(clock);
    const common = kept.filter(({ type }) => type === 'x.common');
    expect(kept.length - common.length).toBe(20);
    expect(common.length).toBeLessThan(15_000);
    expect(new Set(common.map(({ atMs }) => Math.floor(atMs / 100_000))).size).toBe(10);
    expect(sample.omissions()[0]).toContain(`${kept.length} of 100000`);
  });

  it('short pauses are closed up, and a long one is not', () => {
    const hops = new HopSpans();
    for (let count = 0; count < 100_000; count++) {
      const timeMs = count * 30 + (count < 50_000 ? 0 : 1000);
      hops.add(0, { sender, isTunnelled: false, dscp: 0, fromMs: timeMs, untilMs: timeMs });
    }
    expect(hops.history(clock)[0].spans).toEqual([
      [0, 1_499_970],
      [1_501_000, 3_000_970],
    ]);
    expect(hops.omissions()).toHaveLength(1);
  });

  it('bins grow wider with packets and with receivers, and lose no packet', () => {
    const receptions = new Receptions();
    for (let sequence = 0; sequence < 1000; sequence++) {
      receptions.addSent({ flow: 0, sequence, sentAtMs: sequence });
    }
    for (let host = 0; host < 1000; host++)
      receptions.addReceiver(0, host).addLoss({ from: host, until: 1000 });
    const [{ receivers }] = receptions.history({ flows: [{ intervalMs: 1 }] }, clock);
    expect(sum(receivers.map(({ lost }) => lost.length))).toBeLessThanOrEqual(60_000);
    expect(receivers.filter(({ host, lost }) => sum(lost) !== 1000 - host)).toEqual([]);
  });

  it('a running timer is no change to a table, and endless changes come to an end', () => {
    const tables = new TableChanges();
    const history = () => tables.history({ nodes: [] }, clock);
    for (const ms of [1, 2]) tables.add(0, ms, { x: { peers: [{ name: 'a', expiresInMs: ms }] } });
    expect(history().changes).toHaveLength(1);
    for (let ms = 0; ms < 5000; ms++)
      tables.add(0, ms, { x: { peers: [{ name: `${ms}`.padEnd(2000) }] } });
    expect(JSON.stringify(history()).length).toBeLessThan(3_000_000);
    expect(tables.omissions()).toHaveLength(1);
  });
});
