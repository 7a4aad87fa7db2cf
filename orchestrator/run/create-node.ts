import type { PlannedNode } from '../lab/plan.js';
import type { LabNode, NodeEnvironment } from './lab-node.js';
import { RunningNode } from './running-node.js';

/** `life` counts the lab's restarts so far. */
export type CreateNode = (node: PlannedNode, life: number, environment: NodeEnvironment) => LabNode;

/** Loads just the kinds of node that the lab has, so that virtual time needs no native module. */
export async function nodeFactory(_nodes: readonly PlannedNode[]): Promise<CreateNode> {
  return (node, life, environment) => new RunningNode(node, life, environment);
}
