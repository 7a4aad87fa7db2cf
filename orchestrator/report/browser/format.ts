import type { Json } from '../../../agents/core/ports.js';

const RATE_UNITS = ['bit', 'kbit', 'Mbit', 'Gbit'];

/** Okabe and Ito's colours, as `style.css` sets them. Lines in plots differ in their dashes too. */
export const SERIES_COUNT = 6;
export const DASHES: readonly string[] = ['none', '7 3', '2 3', '9 3 2 3', '4 4', '12 4'];

export function seriesClass(index: number): string {
  return `series-${index % SERIES_COUNT}`;
}

export function formatMoment(ms: number): string {
  return `${(ms / 1000).toFixed(3)} s`;
}

export function formatNumber(value: number): string {
  return String(Number(value.toPrecision(4)));
}

export function formatRate(bitsPerSecond: number): string {
  const power = RATE_UNITS.findLastIndex(
    (_, index) => index === 0 || bitsPerSecond >= 1000 ** index,
  );
  return `${formatNumber(bitsPerSecond / 1000 ** power)} ${RATE_UNITS[power]}/s`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function shortened(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}

/** Any value on one line. */
export function formatValue(value: Json | undefined): string {
  if (value === undefined || value === null) return '–';
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return value.map(formatValue).join(', ') || '–';
  const pairs = Object.entries(value).map(([key, item]) => `${key} ${formatValue(item)}`);
  return `(${pairs.join('; ')})`;
}
