import type { JsonObject } from '../../../agents/core/ports.js';
import { type Command, itemAt } from '../../lab/plan.js';
import { addressVariables } from '../address-variables.js';
import type { Router, RouterSetup } from './router.js';

/** Nothing is known of the program, so it counts as ready once it has lived this long. */
const SETTLING_MS = 500;

const REMEDIES: Readonly<Record<number, string>> = {
  0: 'A router must stay in the foreground: give it the flag that keeps it from detaching.',
  126: 'Make the program executable.',
  127: 'Install the program, or give its path.',
};

/** `run: { command }`: the user's own program, which configures itself. */
export class CommandRouter implements Router {
  constructor(
    private readonly command: Command,
    private readonly setup: RouterSetup,
  ) {}

  async start(): Promise<void> {
    const { plan, node, daemons } = this.setup;
    daemons.start({
      name: itemAt(this.command, 0),
      command: this.command,
      logFile: 'command.log',
      directory: plan.directory,
      variables: addressVariables(plan, node),
      remedy: (status) => (status === undefined ? undefined : REMEDIES[status]),
    });
    await daemons.pause(SETTLING_MS);
  }

  async tables(): Promise<JsonObject> {
    return { command: this.command };
  }
}
