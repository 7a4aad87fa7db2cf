import { GROUP } from './labs.js';
import { dice, names, randomMesh } from './random-graphs.js';

const LATE_FLOWS_MS = 1300;
const FLOWS_END_MS = 1800;
/** What a join may take. */
const JOIN_MS = 150;

/**
 * Senders and receivers come to an asymmetric graph in a random order, or on every third seed all
 * at once, and leave likewise. A late sender comes when its link does. The run ends before anything
 * could expire, so only leaves can clear the state.
 */
export function centreTreeLab(seed) {
  const roll = dice(seed);
  const slot = (fromMs) => fromMs + (seed % 3 === 0 ? 0 : 150 * roll.integer(0, 3));
  const routers = names('r', roll.integer(5, 12));
  const hosts = names('h', roll.integer(4, 8));
  const mesh = randomMesh(roll, routers, roll.integer(2, 8), 20);
  const lan = { name: 'lan', nodes: roll.some(routers, 3), cost: roll.integer(1, 20) };
  const links = [...mesh, ...(roll.chance(0.4) ? [lan] : [])].map((link) => {
    return { ...link, delay: `${roll.integer(0, 3)}ms`, rate: '2Mbit', reservable: '5%' };
  });
  for (const host of hosts) links.push({ name: `to-${host}`, nodes: [roll.pick(routers), host] });

  const senders = roll.some(hosts, roll.integer(2, 4));
  const late = senders.filter(() => roll.chance(0.5));
  const startOf = (host) => (late.includes(host) ? LATE_FLOWS_MS : 0);
  const receivers = roll
    .some(hosts, roll.integer(3, 6))
    .map((host) => ({ host, atMs: late.includes(host) ? 700 : slot(100) }));
  const timeline = [
    ...late.flatMap((host) => [
      { at: 0, 'link-down': `to-${host}` },
      { at: slot(100), 'link-up': `to-${host}` },
    ]),
    ...senders.map((host) => {
      const length = `${FLOWS_END_MS - startOf(host)}ms`;
      return {
        at: startOf(host),
        send: { flow: host, host, to: GROUP, rate: '20pps', for: length },
      };
    }),
    ...receivers.flatMap(({ host, atMs }) => [
      { at: atMs, join: { host, group: GROUP } },
      { at: slot(FLOWS_END_MS + 100), leave: { host, group: GROUP } },
    ]),
  ];
  const expect = senders.flatMap((flow) =>
    receivers
      .filter(({ host }) => host !== flow)
      .flatMap(({ host, atMs }) => [
        { delivery: { flow, host, during: [`${atMs + JOIN_MS}ms`, `${FLOWS_END_MS}ms`] } },
        {
          name: `${flow} never reaches ${host} twice`,
          delivery: { flow, host, 'max-duplicates': 0 },
        },
      ]),
  );
  return {
    seed,
    timers: 'fast',
    duration: '3200ms',
    nodes: Object.fromEntries([
      ...routers.map((name) => [name, 'router']),
      ...hosts.map((name) => [name, 'host']),
    ]),
    links,
    protocols: { 'centre-tree': { sets: roll.pick(['shared', 'shared', 'shared', 'auto']) } },
    timeline: timeline.map((entry) => ({ ...entry, at: `${entry.at}ms` })),
    expect,
  };
}

/** Every row of a run's last tables but the scheduler's address. */
export function leftOver(state) {
  return Object.values(state).flatMap(({ 'centre-tree': { scheduler: _, ...tables } }) =>
    Object.values(tables).flat(),
  );
}
