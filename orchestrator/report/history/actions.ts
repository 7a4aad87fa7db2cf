import type { AgentEvent, Json } from '../../../agents/core/ports.js';
import type { RunClock } from '../../checks/run-clock.js';
import type { Plan } from '../../lab/plan.js';
import type { TimedAction } from './history.js';

/** Of each type, so that a workload's joins cannot crowd out a fault. */
const MAX_ACTIONS = 1000;

/** The timeline's actions, as they were taken. */
export class ActionLog {
  private readonly kept: { readonly event: AgentEvent; readonly timeMs: number }[] = [];
  private readonly counts = new Map<string, number>();

  add(event: AgentEvent, timeMs: number): void {
    const count = (this.counts.get(event.type) ?? 0) + 1;
    this.counts.set(event.type, count);
    if (count <= MAX_ACTIONS) this.kept.push({ event, timeMs });
  }

  history(plan: Plan, clock: RunClock): TimedAction[] {
    const nodes = indexesByName(plan.nodes);
    const links = indexesByName(plan.links);
    return this.kept.map(({ event, timeMs }) => {
      const { type, node, link, flow, group, name } = event;
      const words = [node, type, link, flow ?? group ?? name];
      return {
        atMs: clock.sinceZero(timeMs),
        type,
        node: nodes.get(node),
        link: links.get(link),
        text: words.filter((word) => typeof word === 'string').join(' '),
      };
    });
  }

  omissions(): string[] {
    return [...this.counts]
      .filter(([, count]) => count > MAX_ACTIONS)
      .map(([type, count]) => `The first ${MAX_ACTIONS} of ${count} "${type}" actions are shown.`);
  }
}

export function indexesByName(
  items: readonly { readonly name: string }[],
): ReadonlyMap<Json | undefined, number> {
  return new Map(items.map(({ name }, index) => [name, index]));
}
