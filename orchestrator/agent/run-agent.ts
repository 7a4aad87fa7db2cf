/** The agents with no lab around them, in the network namespace that this process is in. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { codeOf, MachineError, messageOf } from '../errors.js';
import { IS_SUPPORTED } from '../linux/support.js';
import type { AgentOptions } from './agent-life.js';
import type { AgentSettings } from './settings.js';

const CAPABILITIES = { netAdmin: 12n, netRaw: 13n } as const;

/** An abstract socket's name belongs to one network namespace, and is free once its holder dies. */
const LOCK_NAME = '\0mcast-testbed-agent';

const GET_PRIVILEGE =
  'Run it with sudo, or give its container the capabilities NET_ADMIN and NET_RAW.';

const REMEDIES: Readonly<Record<string, string>> = {
  EPERM: GET_PRIVILEGE,
  EACCES: GET_PRIVILEGE,
  EADDRINUSE: 'Another multicast router runs here: stop it first.',
  ENOENT: 'This kernel lacks that feature: try `sudo modprobe` with the module named.',
};

/** Runs until the signal aborts. */
export async function runAgent(settings: AgentSettings, options: AgentOptions): Promise<void> {
  refuseUnfitMachine();
  const { AgentLife } = await import('./agent-life.js');
  const lock = await takeLock();
  try {
    for (let life = 0; !options.signal.aborted; life++) {
      await new AgentLife(settings, options).run(life === 0);
    }
  } catch (error) {
    if (!(error instanceof Error && error.name === 'SystemError')) throw error;
    throw cannotRun(messageOf(error), REMEDIES[codeOf(error) ?? '']);
  } finally {
    lock.close();
  }
}

function refuseUnfitMachine(): void {
  const { platform, arch } = process;
  if (!IS_SUPPORTED) {
    throw cannotRun(`it needs Linux on x64 or arm64, and this is ${platform} on ${arch}`);
  }
  const [, hex = '0'] = /^CapEff:\s*(\w+)/m.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  if (!Object.values(CAPABILITIES).every((bit) => (BigInt(`0x${hex}`) >> bit) & 1n)) {
    throw cannotRun('it may not change the network', GET_PRIVILEGE);
  }
}

/** A second agent would replace the first one's rules, even by probing for a back end. */
async function takeLock(): Promise<Server> {
  const lock = createServer((connection) => connection.destroy()).listen(LOCK_NAME);
  try {
    await once(lock, 'listening');
    return lock;
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw cannotRun('another one runs in this network namespace', 'Stop that one first.');
  }
}

function cannotRun(reason: string, remedy?: string): MachineError {
  const problem = `The agent cannot run here: ${reason}.`;
  return new MachineError(remedy === undefined ? problem : `${problem}\n${remedy}`);
}
