// A network that no lab made: namespaces, veth pairs with their default offloads, and plain sockets.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { address, parsePrefix } from '../../dist/agents/core/address.js';
import { Site } from '../../dist/orchestrator/engines/kernel/site.js';
import { Descriptors } from '../../dist/orchestrator/linux/descriptors.js';
import { addVethPair, setForwarding, setUp } from '../../dist/orchestrator/linux/links.js';
import { createNamespace } from '../../dist/orchestrator/linux/namespace.js';
import { addAddress, replaceRoute } from '../../dist/orchestrator/linux/routing.js';

const CLI = fileURLToPath(new URL('../../dist/orchestrator/cli/main.js', import.meta.url));
const PORT = 5010;
const PATIENCE_MS = 100_000;

/** Link `n` has the subnet 10.0.n.0/24, and its interfaces are both called `link<n>`. */
export function connect(n, ...ends) {
  const ifindexes = [100 + n, 200 + n];
  const devices = ends.map(({ site }, side) => {
    return { namespace: site.namespace, ifindex: ifindexes[side], name: `link${n}` };
  });
  ends[0].site.configure([addVethPair(...devices, 1500)]);
  for (const [side, machine] of ends.entries()) {
    const ifindex = ifindexes[side];
    machine.ifindexes.set(n, ifindex);
    machine.site.configure([
      setForwarding(ifindex, true),
      addAddress(ifindex, address(`10.0.${n}.${side + 1}`), 24),
      setUp(ifindex, true),
    ]);
  }
}

export async function until(what, isTrue) {
  const deadlineMs = performance.now() + PATIENCE_MS;
  while (!isTrue()) {
    if (performance.now() > deadlineMs) throw new Error(`waited in vain until ${what}`);
    await setTimeout(50);
  }
}

export class Machine {
  site = new Site(new Descriptors(), createNamespace());
  ifindexes = new Map();

  constructor(loopback) {
    this.site.enter(() => writeFileSync('/proc/sys/net/ipv4/conf/all/rp_filter', '0'));
    const own = loopback ? [addAddress(1, address(loopback), 32)] : [];
    this.site.configure([setUp(1, true), ...own]);
  }

  route(prefix, gateway) {
    const ifindex = this.ifindexes.get(Number(gateway.split('.')[2]));
    const via = { ifindex, address: address(gateway) };
    this.site.configure([replaceRoute(parsePrefix(prefix), via)]);
  }

  setLink(n, up) {
    this.site.configure([setUp(this.ifindexes.get(n), up)]);
  }

  bytesReceivedOn(n) {
    const counters = this.site.enter(() => readFileSync('/proc/thread-self/net/dev', 'utf8'));
    return Number(new RegExp(`link${n}: *(\\d+)`).exec(counters)[1]);
  }

  /** It has no capability but the two that the manual names. */
  startAgent(path, settings) {
    writeFileSync(path, JSON.stringify(settings));
    const limits = ['--pdeathsig=KILL', '--bounding-set=-all,+net_admin,+net_raw'];
    const words = [...limits, process.execPath, CLI, 'agent', path];
    const child = this.site.enter(() => spawn('setpriv', words));
    const agent = { child, events: [], stderr: '', closed: once(child, 'close') };
    createInterface(child.stdout).on('line', (line) => agent.events.push(JSON.parse(line)));
    child.stderr.on('data', (text) => {
      agent.stderr += text;
    });
    return agent;
  }

  /** Node makes the socket once it has looked the address up, which must be inside the namespace. */
  openSocket() {
    const socket = createSocket({ type: 'udp4', lookup: (host, _, done) => done(null, host, 4) });
    this.site.enter(() => socket.bind(PORT, '0.0.0.0'));
    socket.setMulticastTTL(16);
    const texts = [];
    socket.on('message', (bytes) => texts.push(bytes.toString().trim()));
    return {
      texts,
      join: (group) => socket.addMembership(group),
      send: (text, group) => socket.send(text.padEnd(1000), PORT, group),
    };
  }
}
