/** Gauge and gate (5.1 and 6): each interface lets a level's probes out only while it has room. */
import type { DiffServPolicy } from '../core/diffserv.js';
import type { JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { MultigripSettings } from './settings.js';

const READINGS_PER_WINDOW = 5;

interface Gate {
  readonly interfaceIndex: number;
  /** From 1. */
  readonly level: number;
  readonly probe: number;
  /** Of the counter, oldest first. */
  readonly readings: { readonly timeMs: number; readonly bytes: number }[];
  bitsPerSecond: number;
  isOpen: boolean;
}

export class Gates {
  private readonly gates: readonly Gate[];
  private readonly timer: Timer;

  constructor(
    private readonly ports: NodePorts,
    private readonly settings: MultigripSettings,
    private readonly onChange: () => void,
  ) {
    this.gates = ports.interfaces.all.flatMap(({ index: interfaceIndex }) =>
      settings.levels.map(({ probe }, index) => {
        return {
          interfaceIndex,
          level: index + 1,
          probe,
          readings: [],
          bitsPerSecond: 0,
          isOpen: true,
        };
      }),
    );
    this.timer = ports.clock.timer('gauge', () => this.measure());
  }

  get closed(): DiffServPolicy['closedGates'] {
    const closed = this.gates.filter(({ isOpen }) => !isOpen);
    return closed.map(({ interfaceIndex, probe }) => ({ interfaceIndex, dscp: probe }));
  }

  measure(): void {
    const before = this.gates.map(({ isOpen }) => isOpen);
    for (const gate of this.gates) this.read(gate);
    const changed = this.gates.filter(({ isOpen }, index) => isOpen !== before[index]);
    for (const gate of changed) this.ports.events.emit({ type: 'gate', ...this.rowOf(gate) });
    if (changed.length > 0) this.onChange();
    this.timer.start(this.settings.gaugeWindowMs / READINGS_PER_WINDOW);
  }

  rows(): JsonObject[] {
    return this.gates.map((gate) => this.rowOf(gate));
  }

  private read(gate: Gate): void {
    const { clock, diffServ } = this.ports;
    const { readings, interfaceIndex, level } = gate;
    const now = { timeMs: clock.nowMs(), bytes: diffServ.informationBytes(interfaceIndex, level) };
    readings.push(now);
    const [oldest = now] = readings.length > READINGS_PER_WINDOW ? readings.splice(0, 1) : readings;
    const spanMs = now.timeMs - oldest.timeMs;
    gate.bitsPerSecond = spanMs > 0 ? ((now.bytes - oldest.bytes) * 8000) / spanMs : 0;
    gate.isOpen = this.hasRoom(gate);
  }

  /** A level is served after those before it, so their load counts against its threshold too. */
  private hasRoom({ interfaceIndex, level, bitsPerSecond }: Gate): boolean {
    const { criterion, thresholdRatio, maxFlows, flowBitsPerSecond } = this.settings;
    if (criterion === 'flows') return Math.round(bitsPerSecond / flowBitsPerSecond) < maxFlows;
    const load = this.gates
      .filter((each) => each.interfaceIndex === interfaceIndex && each.level <= level)
      .reduce((total, each) => total + each.bitsPerSecond, 0);
    const capacity = this.ports.trafficControl.line(interfaceIndex).bitsPerSecond;
    return capacity === undefined || load < capacity * thresholdRatio;
  }

  private rowOf({ interfaceIndex, level, bitsPerSecond, isOpen }: Gate): JsonObject {
    const name = this.ports.interfaces.all[interfaceIndex]?.name;
    return { interface: name, level, bitsPerSecond: Math.round(bitsPerSecond), open: isOpen };
  }
}
