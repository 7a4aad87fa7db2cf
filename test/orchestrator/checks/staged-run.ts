/**
 * Hand-built evidence for the judge, on this network unless a test brings its own:
 *
 *     src - r1 - rp
 *            \   /
 *             r3 - rx
 */
import { address } from '../../../agents/core/address.js';
import { encodeIpv4 } from '../../../agents/core/ipv4.js';
import { ANY_SOURCE, NOT_A_MEMBER } from '../../../agents/core/source-filter.js';
import { encodeUdp } from '../../../agents/core/udp.js';
import { writeStamp } from '../../../agents/traffic/payload.js';
import { Judge } from '../../../orchestrator/checks/judge.js';
import { BUILT_IN } from '../../../orchestrator/plugins/registry.js';
import { encodeEthernet, multicastMac } from '../../../orchestrator/trace/ethernet.js';

export const GROUP = address('239.1.1.1');
export const ZERO_MS = 1_797_849_600_250;
export const SHORTEST_PATH = ['src>src-r1', 'r1>r1-r3', 'r3>r3-rx'];
const TRIANGLE = ['src-r1', 'r1-rp', 'rp-r3', 'r1-r3', 'r3-rx'];

/** A made-up protocol on a number kept for experiments. Its first byte is the message's type. */
export const TOY = {
  key: 'toy',
  ipProtocol: 253,
  describe({ payload }) {
    const type = ['toy.hello', 'toy.register'][payload[0]];
    if (type) return { ok: true, value: { type, fields: {} } };
    const reason = payload[0] === 2 ? 'unsupported' : 'bad-value';
    return { ok: false, reason, detail: `type ${payload[0]}` };
  },
};

/** Each link is named by its nodes, joined with `-`. The flow sends every 10 ms from 1 s. */
export function planOf({
  links = TRIANGLE,
  flows = [{}],
  checks = [],
  timeline = [],
  execs = [],
} = {}) {
  const names = [...new Set(links.flatMap((link) => link.split('-')))];
  const nodes = names.map((name, index) => ({
    index,
    name,
    address: address('10.255.0.1') + index,
    interfaces: [],
  }));
  const nodeIndex = (name) => (name === undefined ? undefined : names.indexOf(name));
  const linkIndex = (name) => (name === undefined ? undefined : links.indexOf(name));
  const plannedLinks = links.map((name, link) => {
    const ends = name.split('-').map((nodeName, place) => {
      const node = nodeIndex(nodeName);
      const mac = 0x02f0_8000_0000 + link * 256 + place;
      const own = address('10.0.0.1') + link * 256 + place;
      const end = { node, link, mac, address: own, values: { cost: 1 } };
      nodes[node].interfaces.push(end);
      return end;
    });
    return { index: link, name, ends };
  });
  return {
    name: 'staged',
    durationMs: 6000,
    trace: { keeps: 'all', snapBytes: 0 },
    nodes,
    links: plannedLinks,
    timeline,
    execs,
    flows: flows.map((flow, index) => ({
      index,
      name: index === 0 ? 'video' : `flow${index}`,
      host: 0,
      source: nodes[0].interfaces[0].address,
      destination: GROUP,
      startMs: 1000,
      intervalMs: 10,
      packetCount: 500,
      ttl: 64,
      ...flow,
    })),
    checks: checks.map(({ during, ...check }) => ({
      name: 'the check',
      flow: 0,
      avoids: false,
      ...check,
      host: nodeIndex(check.host),
      from: nodeIndex(check.from),
      link: linkIndex(check.link),
      links: check.links?.map(linkIndex),
      during: during && { fromMs: during[0], untilMs: during[1] },
    })),
  };
}

/** Times count from time zero. A hop is written `sender>link`. */
export class StagedRun {
  constructor(options) {
    this.plan = planOf(options);
    this.judge = new Judge(this.plan, { ...BUILT_IN, decoders: [TOY] });
    if (!options?.beforeTimeZero) this.judge.timeZero(ZERO_MS);
  }

  join(host, atMs = 0, filter = ANY_SOURCE) {
    this.judge.membership(this.node(host), GROUP, filter, ZERO_MS + atMs);
    return this;
  }

  leave(host, atMs) {
    return this.join(host, atMs, NOT_A_MEMBER);
  }

  /** Sends packets on schedule along `path`, a millisecond a hop. `copies` reach each host. */
  stream(
    from,
    until,
    { path = SHORTEST_PATH, to = ['rx'], copies = 1, delayMs = 3, flow = 0 } = {},
  ) {
    for (let sequence = from; sequence < until; sequence += 1) {
      const stamp = this.stamp(sequence, flow);
      this.judge.sent(stamp);
      for (const [hops, hop] of path.entries()) {
        this.frame(hop, stamp.sentAtMs - ZERO_MS + hops, this.data(sequence, 64 - hops, { flow }));
      }
      for (const host of to.flatMap((name) => Array(copies).fill(name))) {
        this.judge.received(this.node(host), stamp, stamp.sentAtMs + delayMs);
      }
    }
    return this;
  }

  frame(hop, atMs, packet) {
    const [sender, linkName] = hop.split('>');
    const link = this.plan.links.find(({ name }) => name === linkName);
    const mac = link.ends.find(({ node }) => node === this.node(sender))?.mac ?? 0x0a_0000_0001;
    this.judge.frame(link.index, ZERO_MS + atMs, encodeEthernet(multicastMac(GROUP), mac, packet));
    return this;
  }

  data(sequence, ttl, { flow = 0, payloadBytes = 20 } = {}) {
    const { source, destination } = this.plan.flows[flow];
    const stamped = new Uint8Array(payloadBytes);
    writeStamp(stamped, this.stamp(sequence, flow));
    const payload = encodeUdp(
      { source, destination, sourcePort: 5010, destinationPort: 5010 },
      stamped,
    );
    return encodeIpv4({ source, destination, protocol: 17, ttl, id: sequence, payload });
  }

  stamp(sequence, flow = 0) {
    const { startMs, intervalMs } = this.plan.flows[flow];
    return { flow, sequence, sentAtMs: ZERO_MS + startMs + sequence * intervalMs };
  }

  node(name) {
    return this.plan.nodes.findIndex((node) => node.name === name);
  }

  conclude(facts) {
    return this.judge.conclude({
      endMs: ZERO_MS + 6000,
      captureDrops: 0,
      socketDrops: 0,
      agentFaults: [],
      tableDifferences: [],
      tablesRead: 0,
      execs: [],
      ...facts,
    });
  }

  check(name = 'the check', facts = {}) {
    return this.conclude(facts).checks.find((check) => check.name === name);
  }
}

export function toyMessage(type, body = []) {
  const payload = Uint8Array.from([type, 0, 0, 0, 0, 0, 0, 0, ...body]);
  return encodeIpv4({ source: 1, destination: 2, protocol: TOY.ipProtocol, ttl: 64, payload });
}

export function registerOf(packet) {
  return toyMessage(1, packet);
}
