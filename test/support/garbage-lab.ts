import { join } from 'node:path';
import { address } from '../../agents/core/address.js';
import { chainLab } from './labs.js';
import { ROOT } from './testbed.js';

const COUNT = 20;
const PIM = { pim: { rp: 'r1' } };

/** What runs, and the IP protocol, destination and first bytes of one of its messages. */
export const GARBAGE = {
  igmp: [PIM, 2, '224.0.0.22', [0x22, 0]],
  pim: [PIM, 103, '224.0.0.13', [0x23, 0]],
  dvmrp: [{ dvmrp: {} }, 2, '224.0.0.4', [0x13, 2]],
  ospf: [{ mospf: {} }, 89, '224.0.0.5', [2, 4]],
  rsvp: [{ ...PIM, rsvp: {} }, 46, '10.9.9.1', [0x10, 2]],
  multigrip: [{ ...PIM, multigrip: {} }, 103, '224.0.0.13', [0x2e, 0]],
  'centre-tree': [{ 'centre-tree': {} }, 253, '224.0.0.254', [1, 1]],
  atm: [{ ...PIM, atm: {} }, undefined, undefined, [9, 3]],
};

/** While a flow goes from r1 to r2, r2 sends garbage the other way. */
export function garbageLab(key) {
  const [protocols, protocol, to, start] = GARBAGE[key];
  const garbler = { protocol, to: to && address(to), start, count: COUNT };
  const lab = chainLab({
    link: { addresses: { r1: '10.9.9.1', r2: '10.9.9.2' } },
    plugins: [join(ROOT, 'test/support/garbler.js')],
    timers: 'fast',
    duration: '2500ms',
    protocols: { ...protocols, garbler },
    expect: [{ delivery: { flow: 'video', host: 'rx', 'min-received': 100, 'max-duplicates': 0 } }],
  });
  lab.nodes.r1 = { kind: 'router', garbler: false };
  if (key !== 'atm') return lab;
  const links = [lab.links[0], ['r1', 'switch'], ['r2', 'switch'], lab.links[2]];
  return { ...lab, nodes: { ...lab.nodes, switch: 'atm-switch' }, links };
}

/** Each piece is dropped by the protocol's own agent, and only the check for garbage fails. */
export function expectGarbageDropped(key, { failures, events }, expect) {
  const dropped = events.filter(({ type, protocol }) => type === 'dropped' && protocol === key);
  expect(dropped.map(({ node }) => node)).toEqual(
    Array(COUNT).fill(key === 'atm' ? 'switch' : 'r1'),
  );
  // SSCOP has no checksum, and a PDU of an unknown type is unsupported rather than malformed.
  const malformed = {
    name: 'no malformed message',
    observed: expect.stringMatching(`^${COUNT} malformed`),
  };
  expect(failures).toMatchObject(key === 'atm' ? [] : [malformed]);
}
