import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { type Address, address, formatAddress } from '../../../agents/core/address.js';
import type { Json, JsonObject, NetworkInterface } from '../../../agents/core/ports.js';
import type { Daemon } from './daemon.js';
import { ANSWER_PATIENCE_MS, START_PATIENCE_MS } from './daemons.js';
import { findFrr } from './find-daemons.js';
import { type FrrFolders, frrBuildOf } from './frr-build.js';
import { frrConfiguration } from './frr-configuration.js';
import { askFrr } from './frr-console.js';
import { OSPF_TABLES, ospfConfiguration, settledNeighbours } from './frr-ospf.js';
import { bind, type Mount, mountsThatCreate, withPrivateMounts } from './private-mounts.js';
import type { Router, RouterSetup } from './router.js';
import { type Configuration, settingsOf } from './router-settings.js';
import { lacksMroute, rejectsConfiguration } from './symptoms.js';

/** Every build of FRR writes its crash logs below this. */
const CRASH_LOGS = '/var/tmp';

/**
 * FRR runs only as a member of its console's group. A user namespace has no user but root and no
 * group but root's, so the daemons read a list of groups in which those are one.
 */
const GROUPS = 'root:x:0:\nfrr:x:0:\nfrrvty:x:0:\n';

const SYMPTOMS = [
  lacksMroute(/Could not enable mroute/),
  rejectsConfiguration(
    /on config line \d+|failed to read configuration|can't open configuration|% Configuration failed/,
    'FRR 8.4 and 10.3',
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

type DaemonName = 'mgmtd' | 'zebra' | 'ospfd' | 'pimd';

/** Where the daemons are, and how they come to see the private folder in place of each of theirs. */
interface Installation {
  readonly programs: string;
  readonly folders: FrrFolders;
  readonly mounts: readonly Mount[];
}

/** `run: frr`: zebra, which reads and writes the kernel's routes, with FRR's ospfd and pimd. */
export class FrrRouter implements Router {
  private readonly running = new Map<DaemonName, Daemon>();
  private version = '';

  constructor(private readonly setup: RouterSetup) {}

  async start(): Promise<void> {
    const { node, interfaces, daemons } = this.setup;
    const ospf = settingsOf(node, 'ospf');
    const programs = findFrr();
    const { folders, usesMgmtd } = frrBuildOf(await daemons.versionOf(join(programs, 'zebra')));
    const frr = { programs, folders, mounts: prepareMounts(folders, daemons.privateFolder) };
    // It is given nothing to manage, but without it zebra logs errors at every change of a link.
    if (usesMgmtd && existsSync(join(programs, 'mgmtd'))) await this.startDaemon(frr, 'mgmtd');
    // A daemon that finds no zebra waits seconds before it tries again.
    const lines = ["! Interfaces and routes are the kernel's."];
    await this.startDaemon(frr, 'zebra', { lines, warnings: [] });
    if (ospf) await this.startDaemon(frr, 'ospfd', ospfConfiguration(node, interfaces, ospf));
    // A router that is there for OSPF alone then needs no mroute.
    if (ospf && !settingsOf(node, 'pim')) return;
    await this.awaitInterfaces(await this.startDaemon(frr, 'pimd', frrConfiguration(node)));
  }

  async ospfNeighbours(): Promise<string[]> {
    const neighbours = await this.show('ospfd', OSPF_TABLES.ospfNeighbours, (json) => json);
    return this.show('ospfd', OSPF_TABLES.ospfRoutes, (json) =>
      settledNeighbours(neighbours, json),
    );
  }

  async setCost({ name, cost }: NetworkInterface): Promise<void> {
    if (!this.running.has('ospfd')) return;
    await this.ask(
      'ospfd',
      ['enable', 'configure terminal', `interface ${name}`, `ip ospf cost ${cost}`],
      () => {},
    );
  }

  async neighbours(): Promise<Address[]> {
    const table = await this.show('pimd', TABLES.neighbours, (json) => neighbourTable.parse(json));
    return Object.values(table).flatMap((byAddress) => Object.keys(byAddress).map(address));
  }

  hasRpSet(): Promise<boolean> {
    return this.show('pimd', TABLES.rps, (json) =>
      Object.values(rpTable.parse(json)).some((rows) =>
        rows.some(({ source }) => source === 'BSR'),
      ),
    );
  }

  async tables(): Promise<JsonObject> {
    const tables: Record<string, Json> = { version: this.version };
    for (const daemon of this.running.keys()) {
      const commands = { mgmtd: {}, zebra: {}, ospfd: OSPF_TABLES, pimd: TABLES }[daemon];
      for (const [name, command] of Object.entries<string>(commands)) {
        tables[name] = await this.show(daemon, command, (json) => json);
      }
    }
    return tables;
  }

  /** A daemon reads its configuration before it first answers. */
  private async startDaemon(
    { programs, folders, mounts }: Installation,
    name: DaemonName,
    configuration?: Configuration,
  ): Promise<Daemon> {
    const { daemons, warn } = this.setup;
    for (const warning of configuration?.warnings ?? []) warn(warning);
    if (configuration) daemons.configure(`${name}.conf`, configuration.lines);
    const folder = daemons.privateFolder;
    const { sockets } = folders;
    const command = [
      join(programs, name),
      ...['--user', 'root', '--group', 'root', '--log', 'stdout', '--log-level', 'info'],
      ...(configuration ? ['--config_file', `${folders.configuration}/${name}.conf`] : []),
      ...['--pid_file', `${sockets}/${name}.pid`, '--socket', `${sockets}/zserv.api`],
      ...['--vty_socket', sockets, '--vty_port', '0'],
    ];
    const daemon = daemons.start({
      name: `FRR's ${name}`,
      command: withPrivateMounts(mounts, command),
      logFile: `${name}.log`,
      // mgmtd complains of each daemon that has no file.
      symptoms: configuration ? SYMPTOMS : [],
    });
    const banner = await daemons.answerOf(daemon, START_PATIENCE_MS, (signal) =>
      askFrr(folder, name, ['show version'], signal),
    );
    this.version = /^\S+ (\S+)/.exec(banner)?.[1] ?? '';
    this.running.set(name, daemon);
    return daemon;
  }

  /** Until zebra has told it of an interface, pimd would miss a host's first report there. */
  private async awaitInterfaces(pimd: Daemon): Promise<void> {
    const { node, daemons, isUp } = this.setup;
    if (node.protocols.length === 0) return;
    await daemons.answerOf(pimd, START_PATIENCE_MS, async (signal) => {
      const known = await askFrr(daemons.privateFolder, 'pimd', [TABLES.interfaces], signal);
      const unknown = node.interfaces.find(
        (end) => isUp(end) && !known.includes(`"${formatAddress(end.address)}"`),
      );
      if (unknown) throw new Error(`it has not taken up ${unknown.name}`);
    });
  }

  private show<Table>(
    name: DaemonName,
    command: string,
    read: (json: Json) => Table,
  ): Promise<Table> {
    return this.ask(name, [command], (answer) => read(JSON.parse(answer)));
  }

  private async ask<Answer>(
    name: DaemonName,
    commands: readonly string[],
    read: (answer: string) => Answer,
  ): Promise<Answer> {
    const { daemons } = this.setup;
    const daemon = this.running.get(name);
    if (!daemon) throw new Error(`FRR's ${name} has not started`);
    return daemons.answerOf(daemon, ANSWER_PATIENCE_MS, async (signal) =>
      read(await askFrr(daemons.privateFolder, name, commands, signal)),
    );
  }
}

function prepareMounts(folders: FrrFolders, privateFolder: string): Mount[] {
  const groups = join(privateFolder, 'group');
  writeFileSync(groups, GROUPS);
  // The last may hide the private folder itself.
  const paths = [folders.configuration, folders.sockets, folders.state, CRASH_LOGS];
  return [
    ...mountsThatCreate(paths, privateFolder),
    bind(groups, '/etc/group'),
    ...paths.map((path) => bind(privateFolder, path)),
  ];
}
