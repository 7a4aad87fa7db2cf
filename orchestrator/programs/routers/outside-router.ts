import type { JsonObject, NetworkInterface } from '../../../agents/core/ports.js';
import type { NodeDevice } from '../../engines/engine.js';
import { mayChangeRoutes } from '../../engines/network-state.js';
import { InputError, MachineError, messageOf } from '../../errors.js';
import { type Action, itemAt, type PlannedNode, type RouterProgram } from '../../lab/plan.js';
import type { LabNode, NodeEnvironment, NodeReport } from '../../run/lab-node.js';
import { nodeFolder } from '../node-folder.js';
import { CommandRouter } from './command-router.js';
import { Daemons } from './daemons.js';
import { FrrRouter } from './frr-router.js';
import { PimdRouter } from './pimd-router.js';
import type { Router, RouterSetup } from './router.js';
import { whatRouterLacks } from './router-readiness.js';
import { settingsOf } from './router-settings.js';

/** The latest life of each node. The kernel lets one process at a time route multicast there. */
const latestLives = new WeakMap<NodeDevice, OutsideRouter>();

/** A node that someone else's program routes: `run: frr`, `run: pimd` or `run: { command }`. */
export class OutsideRouter implements LabNode {
  private readonly device: NodeDevice;
  private readonly daemons: Daemons;
  private readonly router: Router;
  private readonly interfaces: readonly NetworkInterface[];
  private readonly warnings: string[] = [];
  private starting: Promise<void> = Promise.resolve();
  private failure: MachineError | undefined;
  private awaited: readonly string[] = ['its first answer'];
  private isAsking = false;

  constructor(
    private readonly node: PlannedNode,
    private readonly program: RouterProgram,
    private readonly environment: NodeEnvironment,
  ) {
    const { plan, engine, network, folder } = environment;
    this.device = itemAt(engine.devices, node.index);
    const { namespace } = this.device;
    if (namespace === undefined) {
      throw new InputError(`${node.name} runs a real program, which needs --engine kernel.`);
    }
    this.daemons = new Daemons(namespace, nodeFolder(folder, node), (error) => this.fail(error));
    this.interfaces = node.interfaces.map((end) => network.interfaceOf(end));
    this.router = createRouter(program, {
      plan,
      node,
      namespace,
      daemons: this.daemons,
      interfaces: this.interfaces,
      isUp: (end) => network.link(end.link).up,
      warn: (message) => this.warn(message),
    });
    this.device.powerOn(undefined);
  }

  /** Our agents wait for this, so that their first Hellos are heard. */
  async untilListening(signal: AbortSignal): Promise<void> {
    const stop = (): void => void this.daemons.stop();
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    this.start();
    await this.starting;
    signal.removeEventListener('abort', stop);
    if (this.failure) throw this.failure;
  }

  start(): void {
    const earlier = latestLives.get(this.device);
    if (earlier === this) return;
    latestLives.set(this.device, this);
    this.starting = this.startAfter(earlier).catch((error) => this.fail(error));
  }

  whatIsMissing(): string[] {
    if (this.failure) throw this.failure;
    if (this.awaited.length > 0) void this.askWhatIsAwaited();
    const name = `${this.program.type} on ${this.node.name}`;
    return this.awaited.map((what) => `${name} still waited for ${what}`);
  }

  /** The kernel tells the program of links and routes. */
  follow(action: Action): void {
    if (action.type !== 'set-link' || !mayChangeRoutes(action)) return;
    const end = this.node.interfaces.find(({ link }) => link === action.link);
    if (!end) return;
    this.starting = this.starting
      .then(() => this.router.setCost?.(itemAt(this.interfaces, end.index)))
      .catch((error) => this.fail(error));
  }

  crash(): void {
    this.device.powerOff();
    void this.daemons.stop();
  }

  async conclude(): Promise<NodeReport> {
    // A restart late in the run must still prove that the program came up.
    await this.starting;
    const tables = { [this.program.type]: { ...(await this.tables()), warnings: this.warnings } };
    return { tables, forwarded: [], tableDifferences: [], socketDrops: 0 };
  }

  async close(): Promise<void> {
    await this.daemons.stop();
    await this.starting;
  }

  private async startAfter(earlier: OutsideRouter | undefined): Promise<void> {
    await earlier?.close();
    await this.router.start();
    this.log({ type: 'started' });
  }

  private async askWhatIsAwaited(): Promise<void> {
    if (this.isAsking) return;
    this.isAsking = true;
    try {
      this.awaited = await whatRouterLacks(this.environment.plan, this.node, this.router);
      await this.daemons.pause();
    } catch (error) {
      this.fail(error);
    }
    this.isAsking = false;
  }

  private async tables(): Promise<JsonObject> {
    try {
      return this.failure ? {} : await this.router.tables();
    } catch (error) {
      this.fail(error);
      return {};
    }
  }

  /** Before time zero the failure ends the run. After it, it fails a check. */
  private fail(error: unknown): void {
    if (this.failure || this.daemons.isStopped) return;
    const { name } = this.node;
    this.failure = new MachineError(`${name}: ${messageOf(error)}`, { cause: error });
    this.environment.reportFault(name, messageOf(error));
  }

  private warn(message: string): void {
    this.warnings.push(message);
    this.log({ type: 'warning', message });
  }

  private log(event: { readonly type: string; readonly message?: string }): void {
    this.environment.logEvent({ node: this.node.name, protocol: this.program.type, ...event });
  }
}

function createRouter(program: RouterProgram, setup: RouterSetup): Router {
  if (program.type === 'command') return new CommandRouter(program.command, setup);
  const { node } = setup;
  const { candidateBsr, candidateRp } = settingsOf(node, 'pim')?.bootstrap ?? {};
  if (candidateBsr || candidateRp) {
    throw new InputError(
      `${node.name} is a candidate-${candidateBsr ? 'bsr' : 'rp'}, which run: ${program.type} does ` +
        'not yet support. It does learn RPs from Bootstrap messages: make another router the candidate.',
    );
  }
  return program.type === 'frr' ? new FrrRouter(setup) : new PimdRouter(setup);
}
