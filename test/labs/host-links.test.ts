import { describe, it } from 'vitest';
import { liveSession } from '../support/live.js';
import { ENGINES, labFile, run, testbed } from '../support/testbed.js';
import { BLUE, RED, twoNetworksLab } from '../support/two-networks-lab.js';

const WARNING =
  'rx joins 232.2.2.2 on red-rx, where packets from spare cannot arrive; give the join "link": "blue-rx"';

const SETUPS = [
  ...ENGINES.map((engine) => ({ engine, rx: {} })),
  { engine: 'kernel', rx: { igmp: { stack: 'linux' } } },
  { engine: 'kernel', rx: { isolation: 'process' } },
];

describe.concurrent('a host with two links', () => {
  it.for(SETUPS)('joins and leaves on the one named: $engine, $rx', async (setup, { expect }) => {
    const lab = twoNetworksLab(
      [
        { at: '0s', join: RED },
        { at: '0s', join: { ...BLUE, link: 'blue-rx' } },
        { at: '825ms', leave: { ...RED, link: 'blue-rx' } },
        { at: '825ms', leave: { ...BLUE, link: 'blue-rx' } },
      ],
      setup.rx,
    );
    const { result, failures } = await run(lab, { engine: setup.engine });
    expect(failures).toEqual([]);
    expect(result.warnings.join()).not.toContain('"link"');
    // At 20 a second from 300ms, the eleventh packet is the last before the leave.
    expect(result.flows.a.receivers.rx).toMatchObject({ received: 20, lost: 0, duplicates: 0 });
    expect(result.flows.b.receivers.rx).toMatchObject({ received: 11, lost: 0, duplicates: 0 });
  });

  it.for(ENGINES)('is warned of a join that its feed cannot reach: %s', async (engine, context) => {
    const lab = labFile(twoNetworksLab([RED, BLUE].map((join) => ({ at: '0s', join }))));
    const { result } = await run(lab, { engine });
    context.expect(result.flows.b.receivers.rx).toMatchObject({ received: 0, lost: 20 });
    context.expect(result.warnings).toContain(WARNING);
    context.expect((await testbed(['validate', lab])).stderr).toContain(WARNING);
  });

  it('takes the link, and gives the warning, in a live lab', async (context) => {
    const { expect } = context;
    const { up, ok, start, json } = liveSession(context);
    await up(twoNetworksLab([]));
    const join = 'do join host=rx group=232.2.2.2 source=spare';
    expect((await start(join)).stderr).toContain(WARNING);
    expect((await start(`${join} link=blue-rx`)).stderr).toBe('');
    await ok('do send b host=spare to=232.2.2.2 rate=100pps for=1h');
    expect((await json('down')).flows.b.receivers.rx.received).toBeGreaterThan(0);
  });
});
