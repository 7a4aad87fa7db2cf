import type { AtmPort, Cells } from '../core/cells.js';
import { CELL } from '../core/cells.js';
import type { NodePorts, Timer } from '../core/ports.js';
import type { Line } from '../core/traffic-control.js';
import type { AtmSettings } from './settings.js';

/** What all the parts of one ATM agent share. */
export class AtmNode {
  private readonly deferred: (() => void)[] = [];
  private readonly soon: Timer;

  constructor(
    readonly ports: NodePorts,
    readonly cells: Cells,
    readonly settings: AtmSettings,
  ) {
    this.soon = ports.clock.timer('notices', () => {
      for (const work of this.deferred.splice(0)) work();
    });
  }

  get isSwitch(): boolean {
    return this.ports.kind === 'atm-switch';
  }

  /** Runs `work` once the present listener has returned. */
  later(work: () => void): void {
    this.deferred.push(work);
    if (!this.soon.running) this.soon.start(0);
  }
}

export function cellsPerSecond({ bitsPerSecond = Infinity }: Line): number {
  return bitsPerSecond / (8 * CELL.bytes);
}

export type Direction = keyof Pick<AtmPort, 'incoming' | 'outgoing'>;
