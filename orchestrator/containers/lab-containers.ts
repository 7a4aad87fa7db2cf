import { closeSync } from 'node:fs';
import type { Plan, PlannedNode } from '../lab/plan.js';
import type { CreateNode } from '../run/create-node.js';
import type { LabNode } from '../run/lab-node.js';
import { ContainerNode } from './container-node.js';
import { Daemon } from './daemon.js';
import { type Holder, startHolder } from './holder.js';
import { obtainImage, type PullOptions } from './images.js';
import { Ownership } from './ownership.js';

const HOLDERS_STARTED_AT_ONCE = 8;

/** Everything that one run has in Docker. Call `release` on every way out. */
export class LabContainers {
  /** By the node's index. */
  private readonly holders = new Map<number, Holder>();
  private readonly ownership: Ownership;

  static async connect(): Promise<LabContainers> {
    return new LabContainers(await Daemon.connect());
  }

  private constructor(private readonly daemon: Daemon) {
    this.ownership = new Ownership(daemon);
  }

  /** Makes each container node's namespace. After an interruption, some may be without one. */
  async prepare(plan: Plan, options: PullOptions): Promise<void> {
    const { signal } = options;
    const imageIds = new Map<string, string>();
    const waiting: { node: PlannedNode; imageId: string }[] = [];
    for (const node of plan.nodes) {
      if (!node.container) continue;
      const { image } = node.container;
      const imageId = imageIds.get(image) ?? (await obtainImage(this.daemon, image, options));
      if (imageId === undefined) return;
      imageIds.set(image, imageId);
      waiting.push({ node, imageId });
    }
    while (waiting.length > 0 && !signal.aborted) {
      const starts = waiting.splice(0, HOLDERS_STARTED_AT_ONCE).map(async ({ node, imageId }) => {
        this.holders.set(node.index, await startHolder(this.daemon, this.ownership, node, imageId));
      });
      // Nothing may still be in the making when a failure leads to `release`.
      await Promise.allSettled(starts);
      await Promise.all(starts);
    }
    if (this.holders.size > 0) await this.ownership.removeAbandoned();
  }

  /** Descriptors, by the node's index. */
  namespaces(): Map<number, number> {
    return new Map([...this.holders].map(([index, { namespace }]) => [index, namespace]));
  }

  /**
   * Adds the containers to the nodes that `createNode` makes. They start in the order that a
   * network comes up in: the lab's other nodes, then router containers, then host containers.
   */
  around(createNode: CreateNode): CreateNode {
    const { daemon, ownership } = this;
    const others: LabNode[] = [];
    const routers: LabNode[] = [];
    const latestLives = new Map<number, ContainerNode>();
    return (node, life, environment) => {
      const holder = this.holders.get(node.index);
      if (!holder) return remember(others, createNode(node, life, environment));
      const isHost = node.kind === 'host';
      const agents = isHost ? remember(others, createNode(node, life, environment)) : undefined;
      const made = new ContainerNode({ daemon, ownership, holder, node, environment }, agents, {
        life: latestLives.get(node.index),
        nodes: () => (life > 0 ? [] : [...others, ...(isHost ? routers : [])]),
      });
      latestLives.set(node.index, made);
      return isHost ? made : remember(routers, made);
    };
  }

  async release(): Promise<void> {
    for (const { namespace } of this.holders.values()) closeSync(namespace);
    this.holders.clear();
    await this.ownership.removeOwn();
  }
}

function remember(nodes: LabNode[], node: LabNode): LabNode {
  nodes.push(node);
  return node;
}
