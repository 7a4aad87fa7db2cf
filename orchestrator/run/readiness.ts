import { formatTime } from '../../agents/core/units.js';
import type { Engine } from '../engines/engine.js';
import { MachineError } from '../errors.js';
import { itemAt, type Plan, type PlannedInterface, type PlannedNode } from '../lab/plan.js';
import { registryOf } from '../plugins/registry.js';
import type { AgentHost } from './agent-host.js';
import type { LabNode } from './lab-node.js';

/** Room for four Hellos, or a bootstrap election, on the RFCs' timers. */
const PATIENCE_MS = 120_000;
const MAX_POLL_INTERVAL_MS = 100;
const CAUGHT_UP_MS = 20;
const MAX_CATCH_UP_ROUNDS = 8;

/**
 * Runs the network until every agent is ready. If some never are, the lab starts all the same,
 * since that may be what it is about, and the warnings say who was not.
 */
export async function runUntilReady(
  plan: Plan,
  nodes: ReadonlyMap<number, LabNode>,
  engine: Engine,
  signal: AbortSignal,
): Promise<string[]> {
  const patienceMs = PATIENCE_MS + longestStartUpMs(plan);
  const startMs = engine.timers.nowMs();
  // The first messages of agents that have no neighbours to find must arrive too.
  let pauseMs = 1 + longestDelayMs(plan);
  for (;;) {
    await engine.runUntil(engine.timers.nowMs() + pauseMs, signal);
    const unready = [...nodes.values()].flatMap((node) => node.whatIsMissing());
    const waitedMs = engine.timers.nowMs() - startMs;
    if (unready.length === 0 || signal.aborted) return [];
    const limitMet = engine.limitMet?.();
    if (limitMet) throw new MachineError(`The lab cannot start, because ${limitMet}.`);
    if (waitedMs >= patienceMs) {
      return unready.map((line) => `the lab began after ${formatTime(patienceMs)}, though ${line}`);
    }
    pauseMs = Math.min(Math.ceil(waitedMs / 10), MAX_POLL_INTERVAL_MS);
  }
}

/** Does what fell due while a large network was starting, so that it holds up no action. */
export async function catchUp(engine: Engine, signal: AbortSignal): Promise<void> {
  const { timers } = engine;
  for (let round = 0; round < MAX_CATCH_UP_ROUNDS; round++) {
    if (timers.nowMs() - timers.nextDueMs() < CAUGHT_UP_MS) return;
    await engine.runUntil(timers.nowMs(), signal);
  }
}

function longestStartUpMs(plan: Plan): number {
  const available = registryOf(plan).protocols;
  const waits = plan.nodes
    .flatMap(({ protocols }) => protocols)
    .map(({ key, settings }) => available.find((each) => each.key === key)?.startUpMs?.(settings));
  return waits.reduce((longest: number, waitMs = 0) => Math.max(longest, waitMs), 0);
}

function longestDelayMs(plan: Plan): number {
  const values = plan.links.flatMap((link) => link.ends.map((end) => end.values));
  return values.reduce((longest, end) => Math.max(longest, end.delayMs + end.jitterMs), 0);
}

export function whatAgentsLack(
  plan: Plan,
  node: PlannedNode,
  hosts: readonly AgentHost[],
): string[] {
  return hosts.flatMap((host) => {
    const unheard = unheardNeighbours(plan, node.interfaces, host).map(
      (end) => `its neighbour ${itemAt(plan.nodes, end.node).name}`,
    );
    const missing = host.waitingFor();
    return (missing === undefined ? unheard : [...unheard, missing]).map(
      (what) => `${host.protocol.key} on ${node.name} still waited for ${what}`,
    );
  });
}

function unheardNeighbours(
  plan: Plan,
  interfaces: readonly PlannedInterface[],
  host: AgentHost,
): PlannedInterface[] {
  const neighbours = host.neighbours();
  if (!neighbours) return [];
  const found = new Set(neighbours);
  const canBeHeard = (end: PlannedInterface): boolean =>
    end.values.lossRatio < 1 && isKnownToRun(itemAt(plan.nodes, end.node), host.protocol.key);
  return interfaces
    .flatMap((own) => itemAt(plan.links, own.link).ends.filter((end) => end !== own))
    .filter((end) => !found.has(end.address) && canBeHeard(end));
}

/** Nothing is known of what a user's command or container speaks. */
function isKnownToRun({ kind, program, container, protocols }: PlannedNode, key: string): boolean {
  const isUsersOwn = program?.type === 'command' || (kind === 'router' && container !== undefined);
  return !isUsersOwn && protocols.some((protocol) => protocol.key === key);
}
