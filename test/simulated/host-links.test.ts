import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { subjectOf } from '../../orchestrator/explore/subject.js';
import { trialLab } from '../../orchestrator/explore/trial-lab.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { simulate } from '../support/simulate.js';
import { BLUE, RED, twoNetworksLab } from '../support/two-networks-lab.js';

const ON_BLUE = { ...BLUE, link: 'blue-rx' };
const planOf = (lab) => parseLab(JSON.stringify(lab), 'lab.yaml');

/** Both of rx's links then lead to both senders. */
const bridged = (lab) => ({ ...lab, links: [...lab.links, ['red', 'blue']] });

describe('a host with two links', () => {
  const onBoth = [RED, { ...RED, link: 'blue-rx' }].map((join) => ({ at: '0s', join }));

  it('gets a copy on each link that it joins, and stays a member until it leaves the last', async () => {
    const leave = { at: '525ms', leave: { ...RED, link: 'red-rx' } };
    const cut = { at: '1025ms', 'link-down': 'blue-rx' };
    const { result } = await simulate(bridged(twoNetworksLab([...onBoth, leave, cut])));
    expect(result.flows.a.receivers.rx).toMatchObject({ received: 15, duplicates: 5, lost: 5 });
  });

  it('leaves on every link when the leave names none', async () => {
    const leave = { at: '525ms', leave: RED };
    const { result } = await simulate(bridged(twoNetworksLab([...onBoth, leave])));
    expect(result.flows.a.receivers.rx).toMatchObject({ received: 5, duplicates: 5, lost: 0 });
  });

  it('has its leave latency measured on the link that it joined', async () => {
    const latencyOf = async (join, flow) => {
      const timeline = [
        { at: '0s', join },
        { at: '325ms', leave: join },
      ];
      const { result } = await simulate(twoNetworksLab(timeline));
      return result.flows[flow].receivers.rx.leaves[0].latencyMs;
    };
    const onFirst = await latencyOf(RED, 'a');
    expect(onFirst).toBeGreaterThan(0);
    expect(await latencyOf(ON_BLUE, 'b')).toBe(onFirst);
  });

  it('is not warned where the feed reaches one of the links that it joins on', async () => {
    const joins = [BLUE, ON_BLUE].map((join) => ({ at: '0s', join }));
    for (const lab of [twoNetworksLab(joins), bridged(twoNetworksLab(joins.slice(0, 1)))]) {
      expect((await simulate(lab)).result.warnings.join()).not.toContain('"link"');
    }
  });

  it('asks MultiGRIP for QoS on that link', async () => {
    const lab = twoNetworksLab([{ at: '0s', join: { ...ON_BLUE, qos: true } }]);
    const { state } = await simulate({ ...lab, protocols: { pim: {}, multigrip: {} } });
    expect(state.rx.multigrip.requests).toMatchObject([{ group: BLUE.group, answer: 'admitted' }]);
  });

  it('reserves with RSVP on that link', async () => {
    const reserve = { host: 'rx', flows: ['b'], style: 'FF', rate: '64kbit' };
    const lab = twoNetworksLab([
      { at: '0s', join: ON_BLUE },
      { at: '400ms', reserve },
    ]);
    lab.timeline[1].send.rsvp = { rate: '64kbit' };
    const { failures } = await simulate({
      ...lab,
      protocols: { pim: {}, rsvp: {} },
      expect: [{ reserved: { from: 'blue', to: 'rx', rate: '64kbit', at: '1s' } }],
    });
    expect(failures).toEqual([]);
  });

  it('is owed its feed on that link when the lab is explored', () => {
    const subject = subjectOf(planOf(twoNetworksLab([{ at: '0s', join: ON_BLUE }])));
    const trial = parse(trialLab(subject, { seed: 1, schedule: subject.entries }));
    expect(trial.timeline[0].join.link).toBe('blue-rx');
    expect(trial.expect.flatMap(({ delivery }) => delivery ?? [])).toMatchObject([
      { flow: 'b', host: 'rx' },
    ]);
    const avoided = trial.expect.find(({ tree }) => tree?.flow === 'b').tree.avoids;
    expect(avoided).toEqual(['main-red', 'red-rx']);
  });

  it.for([
    ['main-red', { pim: {} }, '"rx" is not on "main-red"; its links are "red-rx", "blue-rx"'],
    ['blu-rx', { pim: {} }, 'unknown link "blu-rx"; did you mean "blue-rx"?'],
    [
      'blue-rx',
      { 'centre-tree': {} },
      'with centre-tree, a host registers its groups on its first',
    ],
  ])('cannot join on %s with %o', ([link, protocols, message]) => {
    const join = { host: 'rx', group: '239.1.1.1', link };
    expect(() => planOf({ ...twoNetworksLab([{ at: '0s', join }]), protocols })).toThrow(message);
  });
});
