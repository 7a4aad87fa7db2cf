/** Reads the data plane at the moments that the `reserved` and `circuit` checks name. */
import type { Channel } from '../../agents/core/cells.js';
import type { CrossConnection, Evidence } from '../checks/evidence.js';
import type { Engine } from '../engines/engine.js';
import { itemAt, type Plan, type ReservedCheck } from '../lab/plan.js';

export function scheduleReadings(
  plan: Plan,
  engine: Engine,
  timeZeroMs: number,
  evidence: Pick<Evidence, 'reserved' | 'switched'>,
): void {
  for (const check of plan.checks) {
    if (check.type !== 'reserved' && check.type !== 'circuit') continue;
    const read = (atMs: number): void =>
      check.type === 'reserved'
        ? evidence.reserved(check, atMs, readRates(check, plan, engine))
        : evidence.switched(check, atMs, engine.timers.nowMs(), readSwitches(plan, engine));
    for (const atMs of check.readingsAtMs) engine.timers.at(timeZeroMs + atMs, () => read(atMs));
  }
}

function readRates({ from, links }: ReservedCheck, plan: Plan, engine: Engine): number[] {
  const { classes } = itemAt(engine.devices, from);
  const outgoing = itemAt(plan.nodes, from).interfaces.filter(({ link }) => links.includes(link));
  return outgoing.flatMap(({ index }) => classes.readRates(index));
}

function readSwitches(plan: Plan, engine: Engine): CrossConnection[] {
  return plan.nodes.flatMap(({ index: node, kind, atm }) => {
    const { cells } = itemAt(engine.devices, node);
    if (kind !== 'atm-switch' || !atm || !cells) return [];
    const entrance = ({ port, vci }: Channel): CrossConnection['from'] => {
      return { node, link: itemAt(atm.ports, port).link, vci };
    };
    const beyond = (channel: Channel): CrossConnection['from'] => {
      const near = entrance(channel);
      const far = itemAt(plan.links, near.link).ends.find((end) => end.node !== node);
      return { ...near, node: far?.node ?? node };
    };
    return cells.readBack().map(({ from, to }) => ({ from: entrance(from), to: to.map(beyond) }));
  });
}
