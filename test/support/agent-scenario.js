// Runs `testbed agent` on two routers and a host, and prints what it saw as JSON.
//
//   src --1-- a ==2,3== b --4-- rx         b is the RP. Link 5 comes later, and so does the
//                       '--5-- late        agent on its host.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { connect, Machine, until } from './agent-network.js';

const GROUP = '239.1.1.1';
const RP = '10.255.0.2';
const [folder] = process.argv.slice(2);

const [src, a, b, rx, late] = [undefined, undefined, RP, undefined, undefined].map(
  (loopback) => new Machine(loopback),
);
connect(1, src, a);
connect(2, a, b);
connect(3, a, b);
connect(4, b, rx);
src.route('0.0.0.0/0', '10.0.1.2');
a.route('0.0.0.0/0', '10.0.2.2');
b.route('10.0.1.0/24', '10.0.2.1');
rx.route('0.0.0.0/0', '10.0.4.1');

const router = { kind: 'router', timers: 'fast', protocols: { pim: { rp: RP } } };
const start = (machine, name, settings) =>
  machine.startAgent(join(folder, `${name} "$(x)".yaml`), settings);
const agents = {
  a: start(a, 'a', { ...router, interfaces: ['link3', 'link2', 'link1'] }),
  b: start(b, 'b', router),
  late: start(late, 'late', { kind: 'host', join: [GROUP] }),
};
const count = (name, type) => agents[name].events.filter((event) => event.type === type).length;
const hasMoved = (machine, state) =>
  agents.a.events.some(({ type, to }) => type === machine && to === state);
const sender = src.openSocket();
const receiver = rx.openSocket();

/** Sends until the condition holds. */
const keepSending = (what, isTrue) =>
  until(what, () => {
    sender.send(what, GROUP);
    return isTrue();
  });

/** How many of ten packets reached rx, and how many each of the links from a to b carried. */
async function sendTen(text, shouldArrive = true) {
  const received = () => receiver.texts.filter((each) => each === text).length;
  const before = [2, 3].map((link) => b.bytesReceivedOn(link));
  for (let sent = 0; sent < 10; sent++) sender.send(text, GROUP);
  if (shouldArrive) await until(`ten arrive ${text}`, () => received() >= 10);
  await setTimeout(shouldArrive ? 100 : 500);
  const carried = [2, 3].map((link, index) => (b.bytesReceivedOn(link) - before[index]) / 1042);
  return { received: received(), link2: Math.floor(carried[0]), link3: Math.floor(carried[1]) };
}

async function stop(name, signal) {
  agents[name].child.kill(signal);
  await agents[name].closed;
}

const seen = {};
try {
  await until('the routers meet', () => ['a', 'b'].every((n) => count(n, 'neighbour-up') >= 2));
  agents.second = start(a, 'second', router);
  await agents.second.closed;
  receiver.join(GROUP);
  await until('b hears the join', () => JSON.stringify(agents.b.events).includes(GROUP));
  sender.send('first', GROUP);
  await keepSending('the flow arrives', () => receiver.texts.length > 10);
  seen.firstPacket = receiver.texts.includes('first');
  await keepSending('Registers stop', () => hasMoved('register', 'prune'));
  await setTimeout(100);
  seen.atFirst = await sendTen('at first');

  b.route('10.0.1.0/24', '10.0.3.1');
  const enough = b.bytesReceivedOn(3) + 5000;
  const isOnLink3Alone = () => b.bytesReceivedOn(3) > enough && hasMoved('downstream', 'no-info');
  await keepSending('the flow moves to link 3', isOnLink3Alone);
  await setTimeout(100);
  seen.afterRouteChange = await sendTen('after the change');
  a.route('0.0.0.0/0', '10.0.3.2');
  a.setLink(2, false);
  await until('b loses its carrier', () => count('b', 'interface-down') > 0);

  await until('the host waits', () => count('late', 'waiting') > 0);
  connect(5, b, late);
  // No socket joins on this host, so only its agent can have asked for the flow.
  await keepSending('the new host gets the flow', () => late.bytesReceivedOn(5) > 5000);

  const known = receiver.texts.length;
  await keepSending('rx gets the flow again', () => receiver.texts.length > known + 2);
  await stop('b', 'SIGTERM');
  seen.afterExit = await sendTen('after exit', false);
  await Promise.all([stop('a', 'SIGINT'), stop('late', 'SIGTERM')]);
} catch (error) {
  seen.error = error.message;
}
const summary = ({ child, events, stderr }) => ({ exitCode: child.exitCode, events, stderr });
for (const [name, agent] of Object.entries(agents)) seen[name] = summary(agent);
process.stdout.write(JSON.stringify(seen), () => process.exit());
