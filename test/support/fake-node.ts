import { address, networkOf } from '../../agents/core/address.js';
import { decodeIpv4, encodeIpv4 } from '../../agents/core/ipv4.js';
import { Memberships } from '../../agents/core/memberships.js';
import { Random } from '../../agents/core/random.js';
import { TimerQueue } from '../../orchestrator/engines/timer-queue.js';

/**
 * One node's ports with nothing behind them: a test plays the network and moves the clock.
 * `interfaces` are /24 addresses.
 */
export function fakeNode({ kind = 'router', interfaces, loopback = '10.255.0.1', seed = 1 }) {
  let nowMs = 0;
  const clock = new TimerQueue(() => nowMs);
  const listeners = {
    packets: [],
    upcalls: [],
    routes: [],
    interfaces: [],
    entries: [],
    lines: [],
  };
  const routes = new Map();
  const counts = new Map();
  const key = (source, group) => `${source} ${group}`;
  const all = interfaces.map((text, index) => ({
    index,
    name: `eth${index}`,
    address: address(text),
    prefixLength: 24,
    mtu: 1500,
    cost: 1,
    medium: 'broadcast',
    up: true,
  }));

  const lines = all.map(() => ({ minDelayMs: 0, maxDelayMs: 0 }));
  const listen = (protocol, listener) => listeners.packets.push({ protocol, listener });

  function lookup(destination) {
    if (all.some((own) => own.address === destination)) return undefined;
    const subnet = networkOf(destination, 24);
    const attached = all.find((own) => own.up && networkOf(own.address, 24) === subnet);
    return attached ? { interfaceIndex: attached.index, metric: 0 } : routes.get(destination);
  }

  const node = {
    /** Control packets, each with its `timeMs`. */
    sent: [],
    /** Data packets that the agent forwarded itself. */
    transmitted: [],
    events: [],
    /** The unicast routes that the agent has learnt. */
    installed: [],
    entries: new Map(),
    classes: new Map(),
    ports: {
      kind,
      address: kind === 'router' ? address(loopback) : all[0].address,
      interfaces: { all, onChange: (listener) => listeners.interfaces.push(listener) },
      clock,
      random: new Random(seed, 'test'),
      packets: {
        send: (packet) => node.sent.push({ ...packet, timeMs: nowMs }),
        listen,
        intercept: listen,
      },
      routes: {
        lookup,
        reversePath: lookup,
        install(learnt) {
          node.installed = learnt;
        },
        onChange: (listener) => listeners.routes.push(listener),
      },
      forwarding: {
        set(entry) {
          node.entries.set(key(entry.source, entry.group), entry);
          for (const listener of listeners.entries) {
            clock.at(nowMs, () => listener(entry.source, entry.group));
          }
        },
        query: () => {},
        onQuery: () => {},
        lookup: (source, group) => node.entry(source, group),
        onChange: (listener) => listeners.entries.push(listener),
        remove(source, group) {
          node.entries.delete(key(source, group));
          counts.delete(key(source, group));
        },
        packetCount: (source, group) => counts.get(key(source, group)) ?? 0,
        transmit: (packet, outgoing) => node.transmitted.push({ packet, outgoing }),
        onUpcall: (listener) => listeners.upcalls.push(listener),
      },
      circuits: {},
      trees: {},
      memberships: new Memberships(),
      trafficControl: {
        line: (interfaceIndex) => lines[interfaceIndex],
        onChange: (listener) => listeners.lines.push(listener),
        set: (name, trafficClass) => node.classes.set(name, trafficClass),
        remove: (name) => node.classes.delete(name),
      },
      events: {
        emit: (event) => node.events.push(event),
        dropped: (_packet, _index, reason, detail) =>
          node.events.push({ type: 'dropped', reason, detail }),
      },
    },

    advance(durationMs) {
      const endMs = nowMs + durationMs;
      while (clock.nextDueMs() <= endMs) {
        nowMs = clock.nextDueMs();
        clock.runNext();
      }
      nowMs = endMs;
    },

    /** A control packet arrives. `fields` are those of `encodeIpv4`. */
    receive(interfaceIndex, fields) {
      const packet = decodeIpv4(encodeIpv4({ ttl: 1, ...fields })).value;
      for (const { protocol, listener } of listeners.packets) {
        if (protocol === packet.protocol) listener(packet, interfaceIndex);
      }
      node.advance(0);
    },

    /** A data packet arrives. Gives the interfaces that the data plane forwarded it to. */
    data(interfaceIndex, packet) {
      const { source, destination: group } = decodeIpv4(packet).value;
      const entry = node.entries.get(key(source, group));
      const isIncoming = entry?.incoming === interfaceIndex;
      let reason = 'no-entry';
      if (isIncoming) {
        counts.set(key(source, group), node.ports.forwarding.packetCount(source, group) + 1);
        reason = entry.copyToAgent ? 'copy' : undefined;
      } else if (entry) {
        reason = entry.watched.includes(interfaceIndex) ? 'wrong-interface' : undefined;
      }
      for (const listener of reason ? listeners.upcalls : []) {
        listener({ reason, source, group, interfaceIndex, packet });
      }
      node.advance(0);
      return isIncoming ? entry.outgoing : [];
    },

    entry: (source, group) => node.entries.get(key(source, group)),

    /** Sets the route to one address, or with `undefined` withdraws it. */
    setRoute(destination, route) {
      routes.set(destination, route);
      for (const listener of listeners.routes) listener();
      node.advance(0);
    },

    setLine(interfaceIndex, values) {
      Object.assign(lines[interfaceIndex], values);
      for (const listener of listeners.lines) listener();
    },

    setUp(interfaceIndex, up) {
      all[interfaceIndex].up = up;
      for (const listener of listeners.interfaces) listener(all[interfaceIndex]);
      for (const listener of listeners.routes) listener();
      node.advance(0);
    },
  };
  return node;
}
