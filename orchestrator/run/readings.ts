/** Reads the data plane at the moments that the `reserved`, `circuit` and `no-leak` checks name. */
import type { Channel } from '../../agents/core/cells.js';
import type { CrossConnection, Evidence, Holdings } from '../checks/evidence.js';
import type { Judge } from '../checks/judge.js';
import type { Engine } from '../engines/engine.js';
import { itemAt, type Plan, type ReservedCheck } from '../lab/plan.js';
import type { LabNode } from './lab-node.js';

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

/** Call at time zero, before the first action. */
export function scheduleLeakReadings(
  plan: Plan,
  engine: Engine,
  nodes: ReadonlyMap<number, LabNode>,
  timeZeroMs: number,
  judge: Partial<Pick<Judge, 'held'>>,
): void {
  for (const check of plan.checks) {
    if (check.type !== 'no-leak') continue;
    const atZero = readHoldings(plan, engine, nodes);
    for (const atMs of check.readingsAtMs) {
      const read = (): void => judge.held?.(check, atMs, atZero, readHoldings(plan, engine, nodes));
      engine.timers.at(timeZeroMs + atMs, read);
    }
  }
}

function readHoldings(plan: Plan, engine: Engine, nodes: ReadonlyMap<number, LabNode>): Holdings {
  const holdings = new Map<string, number>();
  for (const { index, name, interfaces, hasClasses } of plan.nodes) {
    const { forwarding, classes, cells } = itemAt(engine.devices, index);
    const rates = hasClasses ? interfaces.flatMap((end) => classes.readRates(end.index)) : [];
    const branches = cells?.readBack().flatMap(({ to }) => to) ?? [];
    holdings.set(`${name} forwarding entries`, forwarding.readBack().length);
    holdings.set(`${name} traffic classes`, rates.length);
    holdings.set(`${name} cross-connections`, branches.length);
    nodes.get(index)?.peekAtTables?.((byProtocol) => {
      for (const [key, tables] of Object.entries(byProtocol)) {
        for (const [table, rows] of Object.entries(tables ?? {})) {
          if (Array.isArray(rows)) holdings.set(`${name} ${key}.${table}`, rows.length);
        }
      }
    });
  }
  return holdings;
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
