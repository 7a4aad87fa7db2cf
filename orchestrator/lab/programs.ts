/** The programs of a lab that are not our agents: those of `run`, `image` and `exec`. */
import { addressVariables } from '../programs/address-variables.js';
import { type DraftCommand, withVariables } from './commands.js';
import type { DraftExec } from './execs.js';
import { known, type Network } from './network.js';
import type { DraftNode } from './nodes.js';
import { type Command, itemAt, type Plan } from './plan.js';
import type { Problems } from './problems.js';

export function nodesWithPrograms(
  nodes: readonly DraftNode[],
  execs: readonly DraftExec[],
): Set<DraftNode> {
  return new Set([
    ...nodes.filter(({ program, container }) => program ?? container),
    ...execs.flatMap(({ node }) => node ?? []),
  ]);
}

export function refuseInVirtualTime(
  nodes: readonly DraftNode[],
  execs: readonly DraftExec[],
): void {
  const refusal = (key: string): string =>
    `"${key}" starts a real program, which cannot run in virtual time; leave out --engine sim`;
  for (const { fields, program, container } of nodes) {
    if (program) fields.report('run', refusal('run'));
    if (container) fields.report('image', refusal('image'));
  }
  for (const { fields } of execs) fields.reportWhole(refusal('exec'));
}

/** Variables come from the planned network, so an unknown one is the last mistake to be found. */
export function planPrograms(
  network: Network,
  nodes: readonly DraftNode[],
  execs: readonly DraftExec[],
  problems: Problems,
): Pick<Plan, 'nodes' | 'execs'> {
  const planCommand = (command: DraftCommand, node: number): Command =>
    withVariables(command, () => addressVariables(network, itemAt(network.nodes, node)), problems);
  return {
    nodes: nodes.map(({ index, program, container }) => ({
      ...itemAt(network.nodes, index),
      program:
        program?.type === 'command'
          ? { ...program, command: planCommand(program.command, index) }
          : program,
      container: container && {
        ...container,
        command: container.command && planCommand(container.command, index),
      },
    })),
    execs: execs.map(({ index, name, node, command }) => ({
      index,
      name,
      node: known(node).index,
      command: planCommand(known(command), known(node).index),
    })),
  };
}
