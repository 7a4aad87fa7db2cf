/** What the lab asks of a router, and how that is fitted to what a program can take. */
import { formatTime } from '../../../agents/core/units.js';
import type { IgmpSettings } from '../../../agents/igmp/settings.js';
import type { OspfSettings } from '../../../agents/ospf/settings.js';
import type { PimSettings } from '../../../agents/pim/settings.js';
import type { PlannedNode } from '../../lab/plan.js';

interface SettingsByKey {
  readonly igmp: IgmpSettings;
  readonly ospf: OspfSettings;
  readonly pim: PimSettings;
}

export interface Configuration {
  readonly lines: readonly string[];
  /** A sentence for each way in which the lines differ from the lab. */
  readonly warnings: readonly string[];
}

/** Absent when the protocol is off on the node. */
export function settingsOf<Key extends keyof SettingsByKey>(
  node: PlannedNode,
  key: Key,
): SettingsByKey[Key] | undefined {
  type Entry = { readonly key: Key; readonly settings: SettingsByKey[Key] };
  return node.protocols.find((entry): entry is Entry => entry.key === key)?.settings;
}

/** Gives the nearest value that a program takes, and a warning whenever that is another. */
export class Fitting {
  readonly warnings: string[] = [];

  constructor(private readonly program: string) {}

  count(key: string, wanted: number, min: number, max: number): number {
    const used = Math.min(Math.max(wanted, min), max);
    if (used !== wanted) this.warn(key, `${used}`, `${wanted}`);
    return used;
  }

  /** The result, `min` and `max` count units of `unitMs`. */
  time(key: string, wantedMs: number, unitMs: number, min: number, max: number): number {
    const units = Math.min(Math.max(Math.round(wantedMs / unitMs), min), max);
    this.fixedTime(key, wantedMs, units * unitMs);
    return units;
  }

  /** For a time that the program has no setting for. */
  fixedTime(key: string, wantedMs: number, usedMs: number): void {
    if (usedMs !== wantedMs) this.warn(key, formatTime(usedMs), formatTime(wantedMs));
  }

  warn(key: string, used: string, wanted: string): void {
    this.warnings.push(`${key} is ${used}, since ${this.program} cannot take ${wanted}`);
  }
}
