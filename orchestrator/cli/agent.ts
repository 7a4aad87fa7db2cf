import type { AgentEvent } from '../../agents/core/ports.js';
import { runAgent } from '../agent/run-agent.js';
import { loadSettings } from '../agent/settings.js';
import type { ForwardingName } from '../engines/engine.js';
import { messageOf } from '../errors.js';
import { EXIT } from './exit-status.js';
import { stopSignal } from './interrupt.js';

export interface AgentFlags {
  readonly forwarding?: ForwardingName;
}

/** Runs until a signal asks it to stop, and gives the exit status. */
export async function agentCommand(path: string, { forwarding }: AgentFlags): Promise<number> {
  const settings = loadSettings(path);
  const signal = stopSignal();

  let status: number = EXIT.pass;
  const reportFault = (place: string, error: unknown): void => {
    status = EXIT.fault;
    const stack = error instanceof Error ? error.stack : undefined;
    logEvent({ type: 'fault', place, message: messageOf(error), stack });
  };
  await runAgent(settings, { forwarding, signal, logEvent, reportFault });
  return status;
}

function logEvent(event: AgentEvent): void {
  process.stdout.write(`${JSON.stringify({ time: Date.now() / 1000, ...event })}\n`);
}
