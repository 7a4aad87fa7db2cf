/** The values of one direction of a link, as a lab spells them. */
import { formatBitRate, formatTime } from '../../agents/core/units.js';
import { DEFAULT_LINK_VALUES } from '../lab/link-values.js';
import type { OneWay } from './graph.js';

type Spelling = readonly [key: string, field: keyof OneWay, spell: (value: number) => Spelled];
type Spelled = string | number;

const SPELLINGS: readonly Spelling[] = [
  ['cost', 'cost', Number],
  ['rate', 'bitsPerSecond', formatBitRate],
  ['delay', 'delayMs', formatTime],
  ['jitter', 'jitterMs', formatTime],
  ['loss', 'lossRatio', (ratio) => `${percentOf(ratio)}%`],
  ['queue', 'queuePackets', Number],
];

/** Only the values that differ from those of `base`. */
export function spellOneWay(values: OneWay, base: OneWay = {}): Record<string, Spelled> {
  const entries = SPELLINGS.flatMap(([key, field, spell]): [string, Spelled][] => {
    const [own, usual] = [values, base].map((each) => each[field] ?? DEFAULT_LINK_VALUES[field]);
    return own === undefined || own === usual ? [] : [[key, spell(own)]];
  });
  return Object.fromEntries(entries);
}

/** A link's values and its `reverse`, without the defaults. */
export function spellBothWays(
  forward: OneWay,
  reverse: OneWay,
): Record<string, Spelled | Record<string, Spelled>> {
  const back = spellOneWay(reverse, forward);
  return { ...spellOneWay(forward), ...(Object.keys(back).length > 0 ? { reverse: back } : {}) };
}

export function percentOf(ratio: number): number {
  return Number((ratio * 100).toPrecision(12));
}
