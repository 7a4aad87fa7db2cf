import { expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';

const LAB = `
nodes: { a: router, b: router, c: host, off: router, s: atm-switch }
links: [[a, s], [b, s], [c, s], [a, off]]
`;
const load = (...set) => parseLab(LAB, 'lab.yaml', { set });

it('puts all who have an ATM link in one subnet, with atm on unasked', () => {
  const { links, nodes } = load();
  expect(links.map(({ kind }) => kind)).toEqual(['atm', 'atm', 'atm', 'ethernet', 'atm-subnet']);
  expect(nodes[0].interfaces.map(({ name }) => name)).toEqual(['eth0', 'atm0']);
  const running = nodes.filter(({ protocols }) => protocols.some(({ key }) => key === 'atm'));
  expect(running.map(({ name }) => name)).toEqual(['a', 'b', 'c', 's']);
});

it.for([
  ['protocols.atm.subnets=[[a, b]]', '"c" has an ATM link, and is in no subnet'],
  ['protocols.atm.subnets=[[a, b, c, off]]', '"off" is not a host or router with an ATM link'],
  ['protocols.atm.subnets=[[a, b, c, s]]', '"s" is not a host or router with an ATM link'],
  ['protocols.atm.subnets=[[a, b, c, a]]', '"a" is listed twice'],
  ['protocols.atm.subnets=[[a, b], [c]]', 'a subnet has two members or more'],
  ['protocols.atm.subnets=[a, b, c]', 'expected a list of nodes'],
  ['protocols.atm.model=shortcut', 'sender-shortcut'],
  ['protocols.atm=false', 'atm is always on where there is an ATM link'],
  ['protocols.pim.rp=s', '"s" is an ATM switch, and this needs a router'],
  ['nodes.a.atm=false', 'atm runs on every node with an ATM link, and on no other'],
  ['nodes.off.atm={}', 'atm runs on every node with an ATM link, and on no other'],
  ['nodes.a.atm.subnets=[[a, b]]', '"subnets" is for the whole lab'],
  ['nodes.a.run=frr', 'takes no "run"'],
  ['nodes.a.isolation=process', 'takes no "isolation"'],
  ['nodes.s.address=10.9.9.9', 'an ATM switch has no IP address'],
  ['nodes.s.pim={}', 'pim does not run on an ATM switch'],
  ['links.4=[s, a]', '"a" has an ATM link already'],
  ['links.0=[a, off, s]', 'an ATM link joins a switch to one other node'],
  ['links.0.subnet=10.9.0.0/24', 'an ATM link has no "subnet"'],
  ['timeline=[{ at: 0s, set-link: { link: a-s, mtu: 900 } }]', 'cannot change'],
  [
    'timeline=[{ at: 0s, join: { host: s, group: 239.1.1.1 } }]',
    'is an ATM switch, and only a host',
  ],
  ['timeline=[{ at: 0s, exec: { node: s, command: [ls] } }]', 'an ATM switch runs no program'],
  ['expect=[{ circuit: { root: off, at: 0s } }]', '"off" is not a host or router with an ATM link'],
  ['expect=[{ circuit: { leaves: [b, b], at: 0s } }]', 'a leaf is listed twice'],
  ['expect=[{ circuit: { root: a } }]', 'needs "at"'],
])('refuses %s', ([setting, message]) => {
  expect(() => load(setting)).toThrow(message);
});

it('refuses settings and checks for a cloud that is not there', () => {
  const plain = (setting) => () =>
    parseLab('{ nodes: { a: host, b: host }, links: [[a, b]] }', 'x', { set: [setting] });
  expect(plain('protocols.atm={}')).toThrow('needs a link to a node of kind "atm-switch"');
  expect(plain('expect=[{ circuit: { count: 0, at: 0s } }]')).toThrow('this lab has no ATM link');
});
