import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { type Address, address, formatAddress } from '../../../agents/core/address.js';
import type { Json, JsonObject } from '../../../agents/core/ports.js';
import type { Daemon } from './daemon.js';
import { ANSWER_PATIENCE_MS, START_PATIENCE_MS } from './daemons.js';
import { findFrr } from './find-daemons.js';
import { frrConfiguration } from './frr-configuration.js';
import { askFrr } from './frr-console.js';
import { withPrivateMounts } from './private-mounts.js';
import type { Router, RouterSetup } from './router.js';
import { lacksMroute, rejectsConfiguration } from './symptoms.js';

/** Where the daemons see the private folder. They write crash logs there, whatever they are told. */
const INSIDE = '/var/tmp';

/**
 * FRR runs only as a member of its console's group. A user namespace has no user but root and no
 * group but root's, so the daemons read a list of groups in which those are one.
 */
const GROUPS = 'root:x:0:\nfrr:x:0:\nfrrvty:x:0:\n';

const SYMPTOMS = [
  lacksMroute(/Could not enable mroute/),
  rejectsConfiguration(
    /on config line \d+|failed to read configuration|can't open configuration|% Configuration failed/,
    'FRR 8.4',
  ),
];

const TABLES = {
  interfaces: 'show ip pim interface json',
  neighbours: 'show ip pim neighbor json',
  rps: 'show ip pim rp-info json',
  upstream: 'show ip pim upstream json',
  joins: 'show ip pim join json',
  routes: 'show ip mroute json',
  groups: 'show ip igmp groups json',
};

/** By interface, and then by address. */
const neighbourTable = z.record(z.string(), z.record(z.string(), z.unknown()));
/** By the RP's address. */
const rpTable = z.record(z.string(), z.array(z.object({ source: z.string() })));

/** `run: frr`: zebra, which reads the kernel's interfaces and routes, and FRR's pimd. */
export class FrrRouter implements Router {
  private pimd: Daemon | undefined;
  private version = '';

  constructor(private readonly setup: RouterSetup) {}

  async start(): Promise<void> {
    const { node, daemons, warn } = this.setup;
    const programs = findFrr();
    const { lines, warnings } = frrConfiguration(node);
    for (const warning of warnings) warn(warning);
    daemons.configure('zebra.conf', ["! Interfaces and routes are the kernel's."]);
    daemons.configure('pimd.conf', lines);
    writeFileSync(join(daemons.privateFolder, 'group'), GROUPS);
    // A pimd that finds no zebra waits seconds before it tries again.
    await this.startDaemon(programs, 'zebra');
    this.pimd = await this.startDaemon(programs, 'pimd');
    await this.awaitInterfaces(this.pimd);
  }

  async neighbours(): Promise<Address[]> {
    const table = await this.show(TABLES.neighbours, (json) => neighbourTable.parse(json));
    return Object.values(table).flatMap((byAddress) => Object.keys(byAddress).map(address));
  }

  hasRpSet(): Promise<boolean> {
    return this.show(TABLES.rps, (json) =>
      Object.values(rpTable.parse(json)).some((rows) =>
        rows.some(({ source }) => source === 'BSR'),
      ),
    );
  }

  async tables(): Promise<JsonObject> {
    const tables: Record<string, Json> = { version: this.version };
    for (const [name, command] of Object.entries(TABLES)) {
      tables[name] = await this.show(command, (json) => json);
    }
    return tables;
  }

  /** A daemon reads its configuration before it first answers. */
  private async startDaemon(programs: string, name: string): Promise<Daemon> {
    const { daemons } = this.setup;
    const folder = daemons.privateFolder;
    const command = [
      join(programs, name),
      ...['--user', 'root', '--group', 'root', '--log', 'stdout', '--log-level', 'info'],
      ...['--config_file', `${INSIDE}/${name}.conf`, '--pid_file', `${INSIDE}/${name}.pid`],
      ...['--socket', `${INSIDE}/zserv.api`, '--vty_socket', INSIDE, '--vty_port', '0'],
    ];
    const mounts = { '/etc/group': join(folder, 'group'), [INSIDE]: folder };
    const daemon = daemons.start({
      name: `FRR's ${name}`,
      command: withPrivateMounts(mounts, command),
      logFile: `${name}.log`,
      symptoms: SYMPTOMS,
    });
    const banner = await daemons.answerOf(daemon, START_PATIENCE_MS, (signal) =>
      askFrr(folder, name, 'show version', signal),
    );
    this.version = /^\S+ (\S+)/.exec(banner)?.[1] ?? '';
    return daemon;
  }

  /** Until zebra has told it of an interface, pimd would miss a host's first report there. */
  private async awaitInterfaces(pimd: Daemon): Promise<void> {
    const { node, daemons, isUp } = this.setup;
    if (node.protocols.length === 0) return;
    await daemons.answerOf(pimd, START_PATIENCE_MS, async (signal) => {
      const known = await askFrr(daemons.privateFolder, 'pimd', TABLES.interfaces, signal);
      const unknown = node.interfaces.find(
        (end) => isUp(end) && !known.includes(`"${formatAddress(end.address)}"`),
      );
      if (unknown) throw new Error(`it has not taken up ${unknown.name}`);
    });
  }

  private async show<Table>(command: string, read: (json: Json) => Table): Promise<Table> {
    const { daemons } = this.setup;
    if (!this.pimd) throw new Error('FRR has not started');
    return daemons.answerOf(this.pimd, ANSWER_PATIENCE_MS, async (signal) =>
      read(JSON.parse(await askFrr(daemons.privateFolder, 'pimd', command, signal))),
    );
  }
}
