import { GROUP } from '../../support/labs.js';
import { dice, names, randomMesh } from '../../support/random-graphs.js';

/** Receivers join, then a source starts, on 20 routers. `link` adds values to the routers' links. */
export function switchoverLab(seed, link = () => ({})) {
  const roll = dice(seed);
  const routers = names('r', 20);
  const receivers = names('rx', roll.integer(1, 8));
  const hosts = ['src', ...receivers];
  const group = GROUP;
  const rate = roll.pick(['10pps', '100pps', '1000pps']);
  return {
    seed,
    duration: '1500ms',
    nodes: Object.fromEntries([
      ...routers.map((name) => [name, 'router']),
      ...hosts.map((name) => [name, 'host']),
    ]),
    links: [
      ...randomMesh(roll, routers, 15).map((each) => ({ ...each, ...link(roll) })),
      ...hosts.map((host) => ({ name: `to-${host}`, nodes: [roll.pick(routers), host] })),
    ],
    protocols: { pim: { rp: roll.pick(routers) } },
    timeline: [
      ...receivers.map((host) => ({ at: '0s', join: { host, group } })),
      { at: '500ms', send: { flow: 'video', host: 'src', to: group, rate, for: '400ms' } },
    ],
    expect: receivers.map((host) => ({ delivery: { flow: 'video', host } })),
  };
}
