/** Schemas for the quantities of a lab file, shared by the lab's own keys and protocols' settings. */
import { z } from 'zod';

/** Thirty days. Up to here, a number of milliseconds still holds single nanoseconds. */
export const MAX_TIME_MS = 30 * 24 * 3_600_000;

/** How fast a flow sends. Bits are those of whole IP packets. */
export type FlowRate = { readonly packetsPerSecond: number } | { readonly bitsPerSecond: number };

const MS_PER_UNIT = spellings([
  [1e-6, 'ns nsec nanosecond nanoseconds'],
  [0.001, 'us \u03bcs usec microsecond microseconds'],
  [1, 'ms msec msecs millisecond milliseconds'],
  [1000, 's sec secs second seconds'],
  [60_000, 'min mins minute minutes'],
  [3_600_000, 'h hr hrs hour hours'],
]);
const BITS_PER_UNIT = withPrefixes('bit bits bps bit/s bits/s b/s');
const PACKETS_PER_UNIT = withPrefixes('pps p/s pkt/s packet/s packets/s');
const LONGEST_QUANTITY = 400;
const BYTE_RATE = /^[kKmMgGtT]?(Bps|B\/s|[bB]ytes?(\/s)?)$/;

/** `250ms`, `2s` or `3min`, parsed to milliseconds. */
export const time: z.ZodType<number, string> = quantity(
  'a time such as 250ms, 2s or 3min',
  (amount, unit) => {
    if (amount === 0 && unit === '') return 0;
    const ms = scaled(amount, MS_PER_UNIT.get(unit));
    if (ms !== undefined && ms > MAX_TIME_MS) return new Refusal('the longest is 720h');
    return ms === undefined ? undefined : Number(ms.toFixed(6));
  },
);

/** `64kbit`, `10Mbps` or `1Gbit/s`, parsed to bits a second. */
export const bitRate: z.ZodType<number, string> = quantity(
  'a rate such as 64kbit, 10Mbit or 1Gbit',
  (amount, unit) => {
    if (PACKETS_PER_UNIT.has(unit)) return new Refusal('only a flow has a rate in packets');
    return bitsPerSecondOf(amount, unit);
  },
);

/** A bit rate that may also be zero. */
export const bitRateOrZero: z.ZodType<number, string> = quantity(
  'a rate such as 0, 64kbit or 10Mbit',
  (amount, unit) => {
    const isZero = amount === 0 && (unit === '' || BITS_PER_UNIT.has(unit));
    return isZero ? 0 : bitsPerSecondOf(amount, unit);
  },
).meta({ type: ['string', 'number'] });

/** `100pps`, or a bit rate. */
export const flowRate: z.ZodType<FlowRate, string> = quantity<FlowRate>(
  'a rate such as 100pps, 64kbit or 10Mbit',
  (amount, unit) => {
    const packetsPerSecond = scaled(amount, PACKETS_PER_UNIT.get(unit));
    if (packetsPerSecond === 0) return new Refusal('a rate is above zero');
    if (packetsPerSecond !== undefined) return { packetsPerSecond };
    const bitsPerSecond = bitsPerSecondOf(amount, unit);
    return typeof bitsPerSecond === 'number' ? { bitsPerSecond } : bitsPerSecond;
  },
);

/** `1%`, parsed to a ratio from 0 to 1. */
export const percentage: z.ZodType<number, string> = quantity(
  'a percentage such as 1% or 0.5%',
  (amount, unit) => {
    if (amount === 0 && unit === '') return 0;
    if (unit !== '%' && unit !== 'percent') return undefined;
    return amount > 100 ? new Refusal('the most is 100%') : scaled(amount, 0.01);
  },
);

/** A time within the limits that a timer or a field on the wire has. */
export function timeBetween(minMs: number, maxMs: number): z.ZodType<number, string> {
  return time.refine((ms) => ms >= minMs && ms <= maxMs, {
    message: `expected a time from ${formatTime(minMs)} to ${formatTime(maxMs)}`,
  });
}

/** Spells a time as a lab would. */
export function formatTime(ms: number): string {
  if (ms === 0 || Math.abs(ms) >= 1000) return `${Number((ms / 1000).toFixed(9))}s`;
  return `${Number(ms.toFixed(6))}ms`;
}

/** Spells a rate as a lab would. */
export function formatBitRate(bitsPerSecond: number): string {
  const power = Math.min(4, Math.max(0, Math.floor(Math.log10(bitsPerSecond) / 3)));
  const amount = Number((bitsPerSecond / 1000 ** power).toPrecision(7));
  return `${amount}${['', 'k', 'M', 'G', 'T'][power]}bit`;
}

/** Why an amount in a known unit will not do. */
class Refusal {
  constructor(readonly reason: string) {}
}

/** `convert` gets the unit in lower case, and gives nothing for one that it does not know. */
function quantity<Output>(
  expected: string,
  convert: (amount: number, unit: string) => Output | Refusal | undefined,
): z.ZodType<Output, string> {
  return z.string({ error: `expected ${expected}` }).transform((text, context) => {
    // NFKC turns a non-breaking space into a plain one, and the micro sign into the Greek letter.
    const plain = text.slice(0, LONGEST_QUANTITY).normalize('NFKC').trim();
    const [, digits, unit = ''] =
      /^\+?((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?) *(\D*)$/i.exec(plain) ?? [];
    const amount = Number(digits);
    const isReadable =
      text.length <= LONGEST_QUANTITY && Number.isFinite(amount) && !BYTE_RATE.test(unit);
    const result = isReadable ? convert(amount, unit.toLowerCase()) : undefined;
    if (result !== undefined && !(result instanceof Refusal)) return result;

    const reason = result instanceof Refusal ? result.reason : likelyCause(plain, unit);
    const found = JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
    const message = `expected ${expected}, found ${found}${reason ? `: ${reason}` : ''}`;
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });
}

function likelyCause(text: string, unit: string): string | undefined {
  if (/^[\d.]+$/.test(text)) return 'the number needs a unit';
  if (/^-[\d.]/.test(text)) return 'it cannot be negative';
  if (/^\d+,\d/.test(text)) return 'write a decimal point, and no comma';
  if (BYTE_RATE.test(unit)) return 'that counts bytes, and rates count bits';
  return undefined;
}

function bitsPerSecondOf(amount: number, unit: string): number | Refusal | undefined {
  const bitsPerSecond = scaled(amount, BITS_PER_UNIT.get(unit));
  if (bitsPerSecond === undefined || (bitsPerSecond >= 8 && bitsPerSecond <= 1e12)) {
    return bitsPerSecond;
  }
  return new Refusal('a rate is from 8bit to 1Tbit');
}

/** Rounds off the error of the multiplication, so that 1.1s and 1100ms are the same number. */
function scaled(amount: number, scale: number | undefined): number | undefined {
  return scale === undefined ? undefined : Number((amount * scale).toPrecision(15));
}

function spellings(rows: readonly (readonly [number, string])[]): ReadonlyMap<string, number> {
  return new Map(rows.flatMap(([scale, words]) => words.split(' ').map((word) => [word, scale])));
}

function withPrefixes(words: string): ReadonlyMap<string, number> {
  return spellings(
    ['', 'k', 'm', 'g', 't'].map((prefix, power) => [
      1000 ** power,
      words.replace(/\S+/g, (word) => prefix + word),
    ]),
  );
}
