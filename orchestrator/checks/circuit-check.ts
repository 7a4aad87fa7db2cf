import { type AtmAddress, withSelector } from '../../agents/core/cells.js';
import type { JsonObject } from '../../agents/core/ports.js';
import { formatTime } from '../../agents/core/units.js';
import { type CircuitCheck, itemAt, type Plan } from '../lab/plan.js';
import type { Sighting } from '../trace/senders.js';
import type { ClosingFacts, CrossConnection } from './evidence.js';
import { wrongBetween } from './lateness.js';
import type { MessageListener, MessageRecord } from './message-record.js';
import {
  basisOfReadings,
  type Check,
  captureDoubt,
  listed,
  type Outcome,
  singleReadingCaveat,
  windowPhrase,
} from './outcome.js';

const RATES = ['pcr', 'scr', 'mbs', 'mcr'] as const;

interface Circuit {
  /** The fields of the SETUP that made it. */
  readonly setup: JsonObject;
  readonly root: number | undefined;
  readonly leaves: readonly number[];
}

interface Reading {
  readonly atMs: number;
  readonly timeMs: number;
  readonly connections: readonly CrossConnection[];
}

/**
 * Judges the circuits that the switches' data planes were found to hold. Their contracts come from
 * the SETUP messages in the trace. A piece that a failure has cut off counts as a circuit.
 */
export class CircuitJudge implements Check, MessageListener {
  /** A reading that equals the one before it is only counted. */
  private readonly readings: Reading[] = [];
  private readingCount = 0;
  /** By link and call reference, until the network has named the VCI. */
  private readonly unplaced = new Map<string, JsonObject>();
  /** By link and VCI, oldest first. */
  private readonly setups = new Map<string, { timeMs: number; setup: JsonObject }[]>();

  constructor(
    private readonly check: CircuitCheck,
    private readonly plan: Plan,
    messages: MessageRecord,
  ) {
    messages.listeners.push(this);
  }

  addReading(reading: Reading): void {
    this.readingCount++;
    const [now, before] = [reading, this.readings.at(-1)].map((each) => each?.connections);
    if (JSON.stringify(now) !== JSON.stringify(before)) this.readings.push(reading);
  }

  addMessage(type: string, fields: JsonObject, { sender, timeMs }: Sighting): void {
    const call = `${sender.link} ${fields.reference}`;
    if (type === 'atm.setup' && fields.vci === undefined) this.unplaced.set(call, fields);
    const answered = type === 'atm.call-proceeding' && this.isSwitch(sender.node);
    const setup = type === 'atm.setup' ? fields : answered && this.unplaced.get(call);
    if (!setup || fields.vci === undefined) return;
    if (answered) this.unplaced.delete(call);
    const key = `${sender.link} ${fields.vci}`;
    this.setups.set(key, [...(this.setups.get(key) ?? []), { timeMs, setup }]);
  }

  conclude(facts: ClosingFacts): Outcome {
    const { name, count, readingsAtMs, during, root, leaves, traffic } = this.check;
    const found = this.readings.map((reading) => ({ ...reading, circuits: this.trace(reading) }));
    const wrong = found.find(
      ({ circuits }) => circuits.filter((each) => this.isAsExpected(each)).length !== count,
    );
    const shown = wrong ?? found[0];
    const when =
      readingsAtMs.length > 1 ? windowPhrase(during) : ` at ${formatTime(itemAt(readingsAtMs, 0))}`;
    const kind = this.describe({ ...traffic, class: traffic.category }, root, leaves);
    const held = shown?.circuits.map((each) => this.describe(each.setup, each.root, each.leaves));
    return {
      name,
      passed: !wrong,
      expected: `${count} reserved ${count === 1 ? 'circuit' : 'circuits'}${kind && ` ${kind}`}${when}`,
      observed: shown
        ? `${held?.length ? listed(held) : 'none'} at ${formatTime(shown.atMs)}`
        : 'nothing was read',
      basis: basisOfReadings(this.readingCount, readingsAtMs),
      caveat: singleReadingCaveat(readingsAtMs, during),
      doubt: captureDoubt(facts),
      misses: wrong && [wrongBetween(wrong.atMs, wrong.atMs)],
    };
  }

  private trace({ connections, timeMs }: Reading): Circuit[] {
    const keyOf = (at: CrossConnection['from']): string => `${at.node} ${at.link} ${at.vci}`;
    const byEntrance = new Map(connections.map((each) => [keyOf(each.from), each]));
    const fed = new Set(connections.flatMap(({ to }) => to.map(keyOf)));
    return connections.flatMap((first): Circuit[] => {
      const { link, vci } = first.from;
      const setup = this.setups.get(`${link} ${vci}`)?.findLast((s) => s.timeMs <= timeMs)?.setup;
      if (fed.has(keyOf(first.from)) || !setup || setup.class === 'ubr') return [];
      // A set is iterated in the order of insertion, so this walks the whole tree.
      const reached = new Set(first.to);
      for (const at of reached)
        for (const next of byEntrance.get(keyOf(at))?.to ?? []) reached.add(next);
      const leaves = [...reached].map(({ node }) => node).filter((node) => !this.isSwitch(node));
      return [{ setup, root: this.ownerOf(String(setup.calling)), leaves }];
    });
  }

  private isAsExpected({ setup, root, leaves }: Circuit): boolean {
    const { check } = this;
    const sorted = (nodes: readonly number[]): string => nodes.toSorted((a, b) => a - b).join();
    return (
      (check.root ?? root) === root &&
      sorted(check.leaves ?? leaves) === sorted(leaves) &&
      (check.traffic.category ?? setup.class) === setup.class &&
      RATES.every((key) => (check.traffic[key] ?? setup[key]) === setup[key])
    );
  }

  private describe(setup: JsonObject, root?: number, leaves?: readonly number[]): string {
    const nameOf = (node: number): string => itemAt(this.plan.nodes, node).name;
    const rates = RATES.flatMap((key) => (setup[key] === undefined ? [] : `${key} ${setup[key]}`));
    const contract = [setup.class ?? [], rates].flat().join(' ');
    const words = [
      root !== undefined && `from ${nameOf(root)}`,
      leaves && `to ${leaves.map(nameOf).join(' and ') || 'no leaf'}`,
      contract && `(${contract})`,
    ];
    return words.filter(Boolean).join(' ');
  }

  private ownerOf(address: AtmAddress): number | undefined {
    return this.plan.nodes.find(({ atm }) => atm?.address === withSelector(address, 0))?.index;
  }

  private isSwitch(node: number | undefined): boolean {
    return node !== undefined && itemAt(this.plan.nodes, node).kind === 'atm-switch';
  }
}
