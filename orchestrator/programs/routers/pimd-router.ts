import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Address, address } from '../../../agents/core/address.js';
import type { JsonObject } from '../../../agents/core/ports.js';
import type { Daemon } from './daemon.js';
import { ANSWER_PATIENCE_MS, START_PATIENCE_MS } from './daemons.js';
import { findPimd } from './find-daemons.js';
import { pimdConfiguration } from './pimd-configuration.js';
import { withPrivateMounts } from './private-mounts.js';
import type { Router, RouterSetup } from './router.js';
import { settingsOf } from './router-settings.js';
import { addStubInterface } from './stub-interface.js';
import { lacksMroute, rejectsConfiguration } from './symptoms.js';

/** Where pimd sees the private folder. It keeps its pid and its dump there. */
const INSIDE = '/var/run';

/** pimd takes up its static RPs, and the source-specific range, only once it is this old. */
const STATIC_RP_DELAY_MS = 16_000;

/** pimd dumps its state on SIGUSR1. Its pid means nothing outside, so a shell beside it signals. */
const SIGNAL_ON_EACH_LINE =
  'exec 3<&0; while read -r line <&3; do kill -USR1 $$; done & exec "$@" </dev/null 3<&-';

const SYMPTOMS = [
  lacksMroute(/Cannot enable multicast routing|Cannot set PIM flag/),
  rejectsConfiguration(/pimd\.conf:\d+ - |Cannot open configuration file/, 'pimd 2.3'),
];

/** `run: pimd`: the stand-alone daemon. */
export class PimdRouter implements Router {
  private pimd: Daemon | undefined;
  private lastDump: Promise<unknown> = Promise.resolve();

  constructor(private readonly setup: RouterSetup) {}

  async start(): Promise<void> {
    const { plan, node, namespace, daemons, warn } = this.setup;
    const program = findPimd();
    const { lines, warnings } = pimdConfiguration(plan, node);
    for (const warning of warnings) warn(warning);
    daemons.configure('pimd.conf', lines);
    if (settingsOf(node, 'pim')?.rp === node.address) addStubInterface(namespace, node.address);

    const folder = daemons.privateFolder;
    // With no subsystem to debug, it logs only warnings.
    const flags = ['--foreground', `--config=${INSIDE}/pimd.conf`, '--debug=rpf'];
    const command = ['sh', '-c', SIGNAL_ON_EACH_LINE, 'sh', program, ...flags];
    this.pimd = daemons.start({
      name: 'pimd',
      command: withPrivateMounts({ [INSIDE]: folder }, command),
      logFile: 'pimd.log',
      symptoms: SYMPTOMS,
    });
    // It writes this file once it handles signals.
    await daemons.answerOf(this.pimd, START_PATIENCE_MS, () => statSync(join(folder, 'pimd.pid')));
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
      version: /pimd version (\S+)/.exec(this.pimd?.firstOutput ?? '')?.[1] ?? '',
      neighbours: neighboursInDump(dump),
      dump: dump.trimEnd().split('\n'),
    };
  }

  /** One at a time, since all come through one file. */
  private dump(): Promise<string> {
    const dump = this.lastDump.then(() => this.requestDump());
    this.lastDump = dump;
    return dump;
  }

  private async requestDump(): Promise<string> {
    const { daemons } = this.setup;
    if (!this.pimd) throw new Error('pimd has not started');
    const path = join(daemons.privateFolder, 'pimd/pimd.dump');
    rmSync(path, { force: true });
    this.pimd.prompt();
    return daemons.answerOf(this.pimd, ANSWER_PATIENCE_MS, () => {
      const dump = readFileSync(path, 'utf8');
      if (!dump.includes('Number of Cache MIRRORs')) throw new Error('its dump is incomplete');
      return dump;
    });
  }
}

/** In the dump's first table, a line that ends with an address ends with a neighbour. */
function neighboursInDump(dump: string): string[] {
  const [interfaces = ''] = dump.split('\n\n');
  return interfaces.match(/\d+\.\d+\.\d+\.\d+(?= *$)/gm) ?? [];
}
