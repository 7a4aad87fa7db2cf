import { expect, it } from 'vitest';
import { Random } from '../../agents/core/random.js';
import {
  joinAt,
  leaveAt,
  leftovers,
  MODELS,
  REMEDIES,
  releaseAt,
  reserveAt,
  SSM_GROUP,
} from '../support/clouds.js';
import { simulate } from '../support/simulate.js';

const SEEDS = Number(process.env.ATM_SEEDS ?? 24);
const RATES = [100, 200, 400];

/** A tree of subnets over a ring of switches. Receivers come and go for 6s, among faults. */
function randomLab(seed) {
  const random = new Random(seed, 'cloud');
  const below = (count) => Math.floor(random.between(0, count));
  const pick = (items) => items[below(items.length)];
  const names = (stem, count) => Array.from({ length: count }, (_, index) => `${stem}${index}`);
  const [switches, routers] = [names('s', 3), names('R', 3 + below(4))];
  const subnets = [['R0', 'R1']];
  for (const [index, router] of [...routers.entries()].slice(2)) {
    const subnet =
      below(3) === 0 ? pick(subnets) : subnets[subnets.push([routers[1 + below(index - 1)]]) - 1];
    subnet.push(router);
  }
  const egresses = routers.slice(1).filter((router) => router === routers.at(-1) || below(3) > 0);
  const atmLinks = [
    ...routers.map((router) => [router, pick(switches)]),
    ['s0', 's1'],
    ['s1', 's2'],
    ['s2', 's0'],
  ];

  const moment = (from, to) => Math.round(random.between(from, to));
  const style = pick(['FF', 'FF', 'WF', 'SE', 'DF']);
  const timeline = [];
  const wishes = egresses.map((egress) => {
    const host = `h${egress}`;
    const wish = { egress, host, isMember: false, kbits: 0 };
    for (let ms = moment(0, 1500); ms < 6000; ms += moment(10, 2000)) {
      const at = `${ms}ms`;
      const choice = wish.isMember
        ? pick(['reserve', 'reserve', 'reserve', 'release', 'leave'])
        : 'join';
      if (choice === 'join') timeline.push(joinAt(at, host));
      if (wish.kbits > 0 && choice !== 'reserve') timeline.push(releaseAt(at, host));
      if (choice === 'leave') timeline.push(leaveAt(at, host));
      wish.kbits = choice === 'reserve' ? pick(RATES) : 0;
      wish.isMember = choice !== 'leave';
      if (choice === 'reserve')
        timeline.push(reserveAt(at, host, { style, rate: `${wish.kbits}kbit` }));
    }
    return wish;
  });
  for (let ms = moment(500, 7000); ms < 5000; ms += moment(1100, 4000)) {
    const [from, until] = [`${ms}ms`, `${ms + moment(20, 1000)}ms`];
    const [node, link] = [pick([...switches, ...routers]), pick(atmLinks).join('-')];
    if (below(2)) timeline.push({ at: from, crash: node }, { at: until, restart: node });
    else timeline.push({ at: from, 'link-down': link }, { at: until, 'link-up': link });
  }

  const [model, remedy] = [MODELS[seed % 4], pick(REMEDIES)];
  const video = {
    flow: 'video',
    host: 'src',
    to: SSM_GROUP,
    rate: '10pps',
    size: 1000,
    for: '15s',
  };
  const lab = {
    seed,
    timers: 'fast',
    duration: '16s',
    nodes: Object.fromEntries([
      ...['src', ...wishes.map(({ host }) => host)].map((name) => [name, 'host']),
      ...routers.map((name) => [name, 'router']),
      ...switches.map((name) => [name, 'atm-switch']),
    ]),
    links: [
      ['src', 'R0'],
      ...wishes.map(({ egress, host }) => [egress, host]),
      ...atmLinks.map((nodes) => ({ nodes, rate: '100Mbit', delay: `${1 + below(3)}ms` })),
    ],
    protocols: { pim: {}, rsvp: {}, atm: { model, 'plain-receivers': remedy, subnets } },
    timeline: [{ at: '0s', send: { ...video, rsvp: { rate: '400kbit' } } }, ...timeline],
  };
  return { lab, wishes, model, remedy };
}

it.for(Array.from({ length: SEEDS }, (_, index) => index + 1))(
  'a cloud settles on what its receivers last asked for, and then holds nothing: seed %i',
  async (seed) => {
    const { lab, wishes, model, remedy } = randomLab(seed);
    const during = ['13s', '15s'];
    const members = wishes.filter(({ isMember }) => isMember);
    const reserving = wishes.filter(({ kbits }) => kbits > 0);
    const leaves = (remedy === 'filter' ? reserving : members).map(({ egress }) => egress);
    // A packet of 1,000 bytes takes 22 cells.
    const scr = Math.max(...wishes.map(({ kbits }) => (kbits / 8) * 22));
    const shortcut = [
      { circuit: { root: 'R0', leaves, scr, during } },
      { circuit: { count: 1, during } },
    ];
    const routed = [{ circuit: { root: 'R0', scr, during } }];
    const circuits = model === 'classical' ? routed : shortcut;
    lab.expect = [
      ...members.map(({ host }) => ({ delivery: { flow: 'video', host, during } })),
      ...reserving.map(({ host }) => ({ told: { host, flow: 'video', answer: 'confirmed' } })),
      ...(reserving.length > 0 ? circuits : [{ circuit: { count: 0, during } }]),
      { circuit: { count: 0, at: '16s' } },
    ];
    const { failures, state } = await simulate(lab);
    expect(failures, JSON.stringify(lab)).toEqual([]);
    expect(leftovers(state)).toEqual([]);
  },
);
