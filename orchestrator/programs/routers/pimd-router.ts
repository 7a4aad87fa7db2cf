import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { addAbortSignal } from 'node:stream';
import { text } from 'node:stream/consumers';
import { type Address, address } from '../../../agents/core/address.js';
import type { JsonObject } from '../../../agents/core/ports.js';
import type { Daemon } from './daemon.js';
import { withSocket } from './daemon-socket.js';
import { ANSWER_PATIENCE_MS, START_PATIENCE_MS } from './daemons.js';
import { findPimd } from './find-daemons.js';
import { pimdConfiguration } from './pimd-configuration.js';
import { bind, withPrivateMounts } from './private-mounts.js';
import type { Router, RouterSetup } from './router.js';
import { settingsOf } from './router-settings.js';
import { addStubInterface } from './stub-interface.js';
import { lacksMroute, rejectsConfiguration } from './symptoms.js';

/** Where pimd sees the private folder. It keeps its pid there, and its dump or its socket. */
const INSIDE = '/var/run';

/** pimd 2 takes up its static RPs, and the source-specific range, only once it is this old. */
const STATIC_RP_DELAY_MS = 16_000;

/** pimd 2 dumps its state on SIGUSR1. Its pid means nothing outside, so a shell beside it signals. */
const SIGNAL_ON_EACH_LINE =
  'exec 3<&0; while read -r line <&3; do kill -USR1 $$; done & exec "$@" </dev/null 3<&-';

/** pimd 3 ignores that signal, and gives the same dump to this command on its socket. */
const SHOW_DUMP = 'show compat detail';

const SYMPTOMS = [
  lacksMroute(/Cannot enable multicast routing|Cannot set PIM flag/),
  rejectsConfiguration(
    /pimd\.conf:\d+ - |Cannot open configuration file|Failed opening \S+pimd\.conf/,
    'pimd 2.3 and 3.0',
  ),
];

/** `run: pimd`: the stand-alone daemon. */
export class PimdRouter implements Router {
  private pimd: Daemon | undefined;
  private version = '';
  private lastDump: Promise<unknown> = Promise.resolve();

  constructor(private readonly setup: RouterSetup) {}

  async start(): Promise<void> {
    const { plan, node, namespace, daemons, warn } = this.setup;
    const program = findPimd();
    this.version = /pimd version (\S+)/.exec(await daemons.versionOf(program))?.[1] ?? '';
    const { lines, warnings } = pimdConfiguration(plan, node);
    for (const warning of warnings) warn(warning);
    daemons.configure('pimd.conf', lines);
    if (settingsOf(node, 'pim')?.rp === node.address) addStubInterface(namespace, node.address);

    const folder = daemons.privateFolder;
    // With no subsystem to debug, it logs only warnings.
    const flags = ['--foreground', `--config=${INSIDE}/pimd.conf`, '--debug=rpf'];
    const command = this.hasSocket
      ? [program, ...flags, `--pidfile=${INSIDE}/pimd.pid`, `--ipc=${INSIDE}/pimd.sock`]
      : ['sh', '-c', SIGNAL_ON_EACH_LINE, 'sh', program, ...flags];
    this.pimd = daemons.start({
      name: 'pimd',
      command: withPrivateMounts([bind(folder, INSIDE)], command),
      logFile: 'pimd.log',
      symptoms: SYMPTOMS,
    });
    // It writes this file once it handles signals.
    await daemons.answerOf(this.pimd, START_PATIENCE_MS, () => statSync(join(folder, 'pimd.pid')));
    if (this.hasSocket) return;
    await daemons.pause(STATIC_RP_DELAY_MS);
    // It looks at its age only when something wakes it.
    await this.dump();
  }

  async neighbours(): Promise<Address[]> {
    return neighboursInDump(await this.dump()).map(address);
  }

  async tables(): Promise<JsonObject> {
    const dump = await this.dump();
    return {
      version: this.version,
      neighbours: neighboursInDump(dump),
      dump: dump.trimEnd().split('\n'),
    };
  }

  private get hasSocket(): boolean {
    return Number.parseInt(this.version, 10) >= 3;
  }

  /** One at a time, since all come through one file or socket. */
  private dump(): Promise<string> {
    const dump = this.lastDump.then(() => this.requestDump());
    this.lastDump = dump;
    return dump;
  }

  private async requestDump(): Promise<string> {
    const { daemons } = this.setup;
    if (!this.pimd) throw new Error('pimd has not started');
    const folder = daemons.privateFolder;
    const path = join(folder, 'pimd/pimd.dump');
    if (!this.hasSocket) {
      rmSync(path, { force: true });
      this.pimd.prompt();
    }
    return daemons.answerOf(this.pimd, ANSWER_PATIENCE_MS, async (signal) => {
      const dump = this.hasSocket ? await dumpOnSocket(folder, signal) : readFileSync(path, 'utf8');
      if (!dump.includes('Number of Cache MIRRORs')) throw new Error('its dump is incomplete');
      return dump;
    });
  }
}

/** It closes the socket once it has answered. */
function dumpOnSocket(folder: string, signal: AbortSignal): Promise<string> {
  return withSocket(folder, 'pimd.sock', (socket) => {
    addAbortSignal(signal, socket).write(SHOW_DUMP);
    return text(socket);
  });
}

/** In the dump's first table, a line that ends with an address ends with a neighbour. */
function neighboursInDump(dump: string): string[] {
  const [interfaces = ''] = dump.split('\n\n');
  return interfaces.match(/\d+\.\d+\.\d+\.\d+(?= *$)/gm) ?? [];
}
