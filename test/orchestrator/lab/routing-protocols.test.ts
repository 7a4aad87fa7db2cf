import { expect, it } from 'vitest';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { chainLab } from '../../support/labs.js';

const plan = (protocols, ...set) =>
  parseLab(JSON.stringify(chainLab({ protocols })), 'lab.yaml', { set });
const keysOn = ({ nodes }, name) =>
  nodes.find((node) => node.name === name).protocols.map(({ key }) => key);

it('mospf turns ospf on, and goes off with it', () => {
  const lab = plan({ mospf: {} }, 'nodes.r2.ospf=false');
  expect(keysOn(lab, 'r1')).toEqual(['igmp', 'ospf', 'mospf']);
  expect(keysOn(lab, 'r2')).toEqual(['igmp']);
  expect(parseLab(lab.resolvedYaml, 'lab.yaml').nodes).toEqual(lab.nodes);
});

it.each([
  [{ pim: {}, mospf: {} }, [], 'one multicast routing protocol, not both mospf and pim'],
  [{ pim: {} }, ['nodes.r1.dvmrp=true'], 'not both pim and dvmrp'],
  [{ mospf: {}, ospf: false }, [], 'mospf needs ospf'],
  [{}, ['nodes.r1.mospf=true'], 'mospf needs ospf'],
  [{ mospf: {}, multigrip: {} }, [], 'multigrip extends pim'],
  [
    { ospf: {} },
    ['links.src-r1.area=1', 'links.r1-r2.area=2'],
    '"r1" joins the areas 1 and 2, so it needs a link in area 0',
  ],
  [{ ospf: {} }, ['nodes.r1.run=pimd'], 'pimd does not speak OSPF'],
  [{ mospf: {} }, ['nodes.r1.run=frr'], 'frr does not speak MOSPF'],
  [{ ospf: { 'hello-interval': '1500ms' } }, [], 'expected whole seconds'],
  [{ ospf: { 'hello-interval': '40s' } }, [], 'expected more than hello-interval'],
])('%j with %j is refused, once', (protocols, set, message) => {
  expect(() => plan(protocols, ...set)).toThrow(
    new RegExp(`^(?![^]*${message}[^]*${message})[^]*${message}`),
  );
});
