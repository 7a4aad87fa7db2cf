import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { fanLab, joinAt, leftovers, reserveAt } from '../support/clouds.js';
import { AS_ORDINARY_USER, framesOf, ROOT, run } from '../support/testbed.js';

const example = (name) => join(ROOT, `topologies/atm/${name}.yaml`);

describe.concurrent('an ATM cloud on the kernel', () => {
  it("raises the receiver's TTL by 3 while the shortcut stands, for an ordinary user", async ({
    expect,
  }) => {
    const { folder, failures } = await run(example('sender-shortcut'), {
      prefix: AS_ORDINARY_USER,
    });
    expect(failures).toEqual([]);
    const ttls = (await framesOf(folder))
      .filter(({ interfaceName, bytes }) => interfaceName === 'B-rx' && bytes.includes('MCTB'))
      .map(({ bytes }) => bytes[22]);
    expect(ttls.filter((ttl, index) => ttl !== ttls[index - 1])).toEqual([59, 62, 59]);
  });

  it('charges whole cells, and drops tagged ones first', async ({ expect }) => {
    const twin = { flow: 'twin', host: 'src', to: 'h1', rate: '2Mbit', size: 1000, for: '2s' };
    const { failures } = await run(
      fanLab({
        atm: { model: 'sender-shortcut' },
        links: { 's1-s2': { rate: '1Mbit', queue: 5 } },
        send: { to: 'h0', for: '3s' },
        duration: '3300ms',
        timeline: [reserveAt('0s', 'h0'), { at: '1s', send: twin }],
        expect: [
          { delivery: { flow: 'video', host: 'h0' } },
          // 2,358 cells a second, less video's 1,100, are 57 packets. Without cells it would be 75.
          { delivery: { flow: 'twin', host: 'h1', 'min-received': 100, 'max-received': 125 } },
        ],
      }),
    );
    expect(failures).toEqual([]);
  });

  it('filters at the egress, and holds nothing once that has crashed', async ({ expect }) => {
    const { failures, folder } = await run(
      fanLab({
        atm: { model: 'leaf-shortcut', 'plain-receivers': 'filter', 'no-response': '800ms' },
        send: { for: '3300ms' },
        duration: '3500ms',
        timeline: [
          joinAt('0s', 'h0'),
          joinAt('0s', 'h1'),
          reserveAt('300ms', 'h0'),
          { at: '2s', crash: 'E0' },
        ],
        expect: [
          { circuit: { root: 'A', leaves: ['E0'], at: '1900ms' } },
          ...['h0', 'h1'].map((host) => ({
            delivery: { flow: 'video', host, during: ['1200ms', '1800ms'] },
          })),
          { circuit: { count: 0, at: '3500ms' } },
        ],
      }),
    );
    expect(failures).toEqual([]);
    const state = JSON.parse(readFileSync(join(folder, 'state.json'), 'utf8'));
    expect(leftovers(state)).toEqual([]);
  });
});
