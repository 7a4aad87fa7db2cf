import type Docker from 'dockerode';
import { InputError } from '../errors.js';
import type { PlannedNode } from '../lab/plan.js';
import { addressVariables } from '../programs/address-variables.js';
import type { NodeEnvironment, ProgramOutput } from '../run/lab-node.js';
import { type Daemon, DockerError, HTTP } from './daemon.js';
import type { Holder } from './holder.js';
import type { Ownership } from './ownership.js';

const ROUTER_CAPABILITIES = ['NET_ADMIN', 'NET_RAW'];

export interface ContainerSetup {
  readonly daemon: Daemon;
  readonly ownership: Ownership;
  readonly holder: Holder;
  readonly node: PlannedNode;
  readonly environment: NodeEnvironment;
}

/** A new container that runs a node's command, once, in the network namespace of its holder. */
export class CommandContainer {
  /** The command's status, once all its output is written. */
  readonly exited: Promise<number>;

  static async start(setup: ContainerSetup, output: ProgramOutput): Promise<CommandContainer> {
    const { daemon, ownership, node } = setup;
    const attempt = `start ${node.name} from the image ${node.container?.image}`;
    try {
      const name = ownership.newName(node, 'command');
      const handle = await daemon.create(attempt, name, settingsOf(setup));
      const stream = await daemon.ask(attempt, (limit) =>
        handle.attach({ stream: true, stdout: true, stderr: true, ...limit }),
      );
      const copied = daemon.copyOutput(stream, output);
      await daemon.ask(attempt, (limit) => handle.start(limit));
      return new CommandContainer(daemon, handle, copied);
    } catch (cause) {
      if (!(cause instanceof DockerError && cause.status === HTTP.badRequest)) throw cause;
      const remedy = `Give ${node.name} a "command" that its image has.`;
      throw new InputError(`${cause.message}\n${remedy}`, { cause });
    }
  }

  private constructor(
    readonly daemon: Daemon,
    readonly handle: Docker.Container,
    copied: Promise<void>,
  ) {
    this.exited = copied.then(async () => {
      const { StatusCode } = await daemon.ask('watch the container', (limit) => handle.wait(limit));
      return Number(StatusCode);
    });
  }

  async isRunning(): Promise<boolean> {
    const attempt = 'inspect the container';
    const { State } = await this.daemon.ask(attempt, (limit) => this.handle.inspect(limit));
    return State.Running;
  }

  /** SIGKILL, which ends every process in the container. */
  async kill(): Promise<void> {
    try {
      await this.daemon.ask('kill the container', (limit) => this.handle.kill(limit));
    } catch (error) {
      if (await this.isRunning()) throw error;
    }
    await this.exited;
  }
}

export function environmentOf(variables: Readonly<Record<string, string>>): string[] {
  return Object.entries(variables).map(([name, value]) => `${name}=${value}`);
}

function settingsOf(setup: ContainerSetup): Docker.ContainerCreateOptions {
  const { ownership, holder, node, environment } = setup;
  return {
    Image: holder.imageId,
    Cmd: node.container?.command?.slice(),
    Env: environmentOf(addressVariables(environment.plan, node)),
    Labels: ownership.labels(node),
    // An image whose own command is a shell then stays up for `exec`.
    OpenStdin: true,
    HostConfig: {
      NetworkMode: `container:${holder.containerId}`,
      CapAdd: node.kind === 'router' ? ROUTER_CAPABILITIES : [],
      // The run folder has the output.
      LogConfig: { Type: 'none', Config: {} },
    },
  };
}
