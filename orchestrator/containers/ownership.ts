/** Which run a container belongs to, and the removal of those whose run is over. */
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type Docker from 'dockerode';
import type { PlannedNode } from '../lab/plan.js';
import { startTicksOf } from '../linux/process-start.js';
import { type Daemon, DockerError, HTTP } from './daemon.js';

const LABEL = {
  run: 'mcast-testbed.run',
  owner: 'mcast-testbed.owner',
  node: 'mcast-testbed.node',
} as const;

/** The container has gone, or another run is removing it. */
const ALREADY_REMOVED: readonly (number | undefined)[] = [HTTP.notFound, HTTP.conflict];

export class Ownership {
  private readonly run = randomBytes(6).toString('hex');
  private containerCount = 0;

  constructor(private readonly daemon: Daemon) {}

  /** A name that no other container has. */
  newName(node: PlannedNode, role: 'network' | 'command'): string {
    return `${namePrefix(this.run)}${++this.containerCount}-${hostnameOf(node)}-${role}`;
  }

  labels(node: PlannedNode): Record<string, string> {
    const owner = identityOf(process.pid) ?? '';
    return { [LABEL.run]: this.run, [LABEL.owner]: owner, [LABEL.node]: node.name };
  }

  /** By label, which also finds a container whose making was never confirmed. */
  async removeOwn(): Promise<void> {
    if (this.containerCount === 0) return;
    const own = await this.list(`${LABEL.run}=${this.run}`);
    const removals = own.map((container) => this.remove(container));
    await Promise.allSettled(removals);
    await Promise.all(removals);
  }

  /**
   * Call only once the daemon is known to share our process ids: elsewhere, every owner would look
   * dead. A container that resists is no fault of this run, and the next tries again.
   */
  async removeAbandoned(): Promise<void> {
    const abandoned = (await this.list(LABEL.owner)).filter(isAbandoned);
    await Promise.allSettled(abandoned.map((container) => this.remove(container)));
  }

  private list(label: string): Promise<Docker.ContainerInfo[]> {
    return this.daemon.ask('list the containers to remove', (limit) =>
      this.daemon.client.listContainers({ all: true, filters: { label: [label] }, ...limit }),
    );
  }

  private async remove({ Id, Names }: Docker.ContainerInfo): Promise<void> {
    try {
      await this.daemon.ask(`remove the container ${Names[0]?.slice(1)}`, (limit) =>
        this.daemon.client.getContainer(Id).remove({ force: true, v: true, ...limit }),
      );
    } catch (error) {
      if (!(error instanceof DockerError && ALREADY_REMOVED.includes(error.status))) throw error;
    }
  }
}

/** RFC 1123 2.1: letters, digits and inner hyphens, 63 at most. */
export function hostnameOf({ name }: PlannedNode): string {
  const hyphenated = name.replace(/[^A-Za-z0-9]+/g, '-').slice(0, 63);
  return hyphenated.replace(/^-|-$/g, '') || 'node';
}

function namePrefix(run: string | undefined): string {
  return `testbed-${run}-`;
}

function isAbandoned({ Names, Labels }: Docker.ContainerInfo): boolean {
  // An image committed from a node passes our labels on to its user's own containers.
  const isOurs = Names.some((name) => name.startsWith(`/${namePrefix(Labels[LABEL.run])}`));
  const owner = Labels[LABEL.owner] ?? '';
  const [, pid] = owner.split('/');
  return isOurs && identityOf(Number(pid)) !== owner;
}

/** `BOOT-ID/PID/START-TIME`, since process ids are used again. Absent if the process has ended. */
function identityOf(pid: number): string | undefined {
  const bootId = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  const startTicks = startTicksOf(pid);
  return startTicks && `${bootId}/${pid}/${startTicks}`;
}
