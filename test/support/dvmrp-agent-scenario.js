// Runs `testbed agent` with DVMRP on two routers that have no unicast route, and prints what it saw.
//
//   src --1-- a --2-- b --3-- rx
import { join } from 'node:path';
import { connect, Machine, until } from './agent-network.js';

const GROUP = '239.1.1.1';
const [folder] = process.argv.slice(2);

const [src, a, b, rx] = Array.from({ length: 4 }, () => new Machine());
connect(1, src, a);
connect(2, a, b);
connect(3, b, rx);
src.route('0.0.0.0/0', '10.0.1.2');
rx.route('0.0.0.0/0', '10.0.3.1');

const settings = { kind: 'router', timers: 'fast', protocols: { dvmrp: {} } };
const agents = [a, b].map((machine, n) => machine.startAgent(join(folder, `${n}.yaml`), settings));
const types = () => agents[0].events.map(({ type }) => type);
const sender = src.openSocket();
const receiver = rx.openSocket();

function keepSending(what, isTrue) {
  return until(what, () => {
    sender.send(what, GROUP);
    return isTrue();
  });
}

await keepSending('b prunes', () => types().includes('prune-added'));
receiver.join(GROUP);
await keepSending('the flow arrives', () => receiver.texts.length > 0);
for (const { child } of agents) child.kill('SIGTERM');
await Promise.all(agents.map(({ closed }) => closed));
const seen = { types: types(), exitCodes: agents.map(({ child }) => child.exitCode) };
process.stdout.write(JSON.stringify(seen), () => process.exit());
