import type { EngineName } from '../engines/engine.js';
import type { PlannedNode } from '../lab/plan.js';
import type { LabNode, NodeEnvironment } from './lab-node.js';
import { RunningNode } from './running-node.js';

/** `life` counts the lab's restarts so far. */
export type CreateNode = (node: PlannedNode, life: number, environment: NodeEnvironment) => LabNode;

/** Loads just the kinds of node that the lab has, so that virtual time needs no native module. */
export async function nodeFactory(
  nodes: readonly PlannedNode[],
  engine: EngineName,
): Promise<CreateNode> {
  const hasProcesses = engine === 'kernel' && nodes.some((node) => node.isolation === 'process');
  const processes = hasProcesses ? await import('./process/process-node.js') : undefined;
  const hasPrograms = nodes.some((node) => node.program);
  const routers = hasPrograms ? await import('../programs/routers/outside-router.js') : undefined;
  return (node, life, environment) => {
    if (routers && node.program) return new routers.OutsideRouter(node, node.program, environment);
    if (processes && node.isolation === 'process') {
      return new processes.ProcessNode(node, life, environment);
    }
    return new RunningNode(node, life, environment);
  };
}
