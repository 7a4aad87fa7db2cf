import { z } from 'zod';
import { address, formatAddress, parsePrefix } from '../../../../agents/core/address.js';
import { pim } from '../../../../agents/pim/index.js';
import { decodePim, encodePim } from '../../../../agents/pim/messages.js';
import { fakeNode } from '../../../support/fake-node.js';

export const SELF = '10.255.0.5';
/** Reached through `UPSTREAM`, as are `LOWER` and `HIGHER`. */
export const BSR = '10.255.0.9';
export const LOWER = '10.255.0.2';
export const HIGHER = '10.255.0.20';
export const [RP_A, RP_B, RP_C] = ['10.255.1.1', '10.255.1.2', '10.255.1.3'];
/** On eth0 and eth1. eth2 has no neighbour. The router's own addresses end in 5. */
export const [UPSTREAM, DOWNSTREAM] = ['10.0.0.1', '10.0.1.1'];

export function encodedGroup(prefix, flags = {}) {
  const { address, length } = parsePrefix(prefix);
  return { address, maskLength: length, bidirectional: false, adminScope: false, ...flags };
}

/** An RP is its address, or `{ rp, priority, holdTimeSeconds }`. */
export function range(prefix, rps, { rpCount = rps.length, ...flags } = {}) {
  const entries = rps
    .map((each) => (typeof each === 'string' ? { rp: each } : each))
    .map((each) => ({ holdTimeSeconds: 150, priority: 192, ...each, rp: address(each.rp) }));
  return { group: encodedGroup(prefix, flags), rpCount, rps: entries };
}

export function bootstrap({ bsr = BSR, ...fields } = {}) {
  return {
    type: 'bootstrap',
    noForward: false,
    fragmentTag: 1,
    hashMaskLength: 30,
    bsrPriority: 64,
    bsr: address(bsr),
    ranges: [range('224.0.0.0/4', [RP_A])],
    ...fields,
  };
}

export function advertisement(rp, fields = {}) {
  const groups = [encodedGroup('224.0.0.0/4')];
  const defaults = { type: 'candidate-rp', priority: 192, holdTimeSeconds: 150, groups };
  return { ...defaults, rp: address(rp), ...fields };
}

/** A started PIM agent on the RFC's timers, with two neighbours that never expire. */
export function startRouter(written = {}, { seed = 1 } = {}) {
  const interfaces = ['10.0.0.5', '10.0.1.5', '10.0.2.5'];
  const node = fakeNode({ interfaces, loopback: SELF, seed });
  const names = { router: z.string().transform(address) };
  const settings = pim.settings(names).parse({ ...pim.defaults('rfc'), ...written });
  const agent = pim.createAgent(node.ports, settings);
  for (const far of [BSR, LOWER, HIGHER]) {
    node.setRoute(address(far), { interfaceIndex: 0, nextHop: address(UPSTREAM), metric: 1 });
  }

  const router = {
    node,
    agent,
    advance: node.advance,
    hear(message, { from = UPSTREAM, to, on = Number(from.split('.')[2]) } = {}) {
      const destination = address(to ?? (message.type === 'candidate-rp' ? SELF : '224.0.0.13'));
      const payload = encodePim(message);
      node.receive(on, { source: address(from), destination, protocol: 103, payload });
    },
    hello(from, { on, ...fields } = {}) {
      const hello = { type: 'hello', holdTimeSeconds: 0xffff, drPriority: 1, generationId: 1 };
      router.hear({ ...hello, ...fields }, { from, on });
    },
    /** The messages of a type that it has sent since the last call, of any type. */
    take(type) {
      const sent = node.sent
        .splice(0)
        .map((each) => ({ ...each, ...decodePim(each.payload).value }));
      return sent.filter((message) => type === undefined || message.type === type);
    },
    drops: () => node.events.filter(({ type }) => type === 'dropped').map(({ reason }) => reason),
    election: () => agent.tables().bsr[0],
    rps: () => agent.tables()['rp-set'].map(({ rp }) => rp),
  };
  agent.start();
  router.hello(UPSTREAM);
  router.hello(DOWNSTREAM);
  return router;
}

/** A message's ranges, as `{ '224.0.0.0/4': ['10.255.1.1'] }`. */
export function announced({ ranges }) {
  return Object.fromEntries(
    ranges.map(({ group, rps }) => [
      `${formatAddress(group.address)}/${group.maskLength}`,
      rps.map(({ rp }) => formatAddress(rp)),
    ]),
  );
}
