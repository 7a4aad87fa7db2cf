/** A timeline's entries as a lab writes them, with the keys that exploring must understand. */
import { z } from 'zod';
import { time } from '../../agents/core/units.js';

const names = z.union([z.string().transform((name) => [name]), z.array(z.string())]);

const MEMBERSHIP = z.object({
  host: z.string(),
  group: z.string(),
  source: names.optional(),
  exclude: names.optional(),
  link: z.string().optional(),
  qos: z.union([z.boolean(), z.number()]).optional(),
});

const REQUEST = z.object({
  host: z.string(),
  flows: names,
  style: z.string().optional(),
  rate: z.string().optional(),
  service: z.string().optional(),
  delay: z.string().optional(),
});

const SEND = z.object({
  flow: z.string(),
  host: z.string(),
  to: z.string(),
  size: z.number(),
  port: z.number(),
  ttl: z.number(),
  rate: z.string(),
  rsvp: z.json().optional(),
});

const KNOWN = z.object({
  at: time,
  join: MEMBERSHIP.optional(),
  leave: MEMBERSHIP.optional(),
  send: SEND.optional(),
  reserve: REQUEST.optional(),
  release: REQUEST.optional(),
  'set-filter': REQUEST.optional(),
  'link-down': z.string().optional(),
  'link-up': z.string().optional(),
  crash: z.string().optional(),
  restart: z.string().optional(),
});

export type Membership = z.output<typeof MEMBERSHIP>;
export type Request = z.output<typeof REQUEST>;
export type Send = z.output<typeof SEND>;

/** One action. A `send` has no end of its own. */
export interface Entry extends Omit<z.output<typeof KNOWN>, 'at'> {
  readonly atMs: number;
  /** An action that changes no membership, reservation or reachability, under its key. */
  readonly other?: Readonly<Record<string, Readonly<Record<string, z.core.util.JSONType>>>>;
}

const OTHER = z.record(z.string(), z.record(z.string(), z.json()));

/** Takes an entry of a resolved lab. */
export function readEntry(written: Readonly<Record<string, unknown>>): Entry {
  const { at: atMs, ...known } = KNOWN.parse(written);
  if (Object.keys(known).length > 0) return { atMs, ...known };
  const { at: _, ...other } = written;
  return { atMs, other: OTHER.parse(other) };
}

/** When the last message that it may hold back has arrived. */
export function endOf({ atMs, other = {} }: Entry): number {
  const spans = Object.values(other).flatMap((value) => [value.for, value.delay, value.jitter]);
  return spans.reduce((endMs: number, span) => endMs + (time.safeParse(span).data ?? 0), atMs);
}

export function byTime(entries: readonly Entry[]): Entry[] {
  return entries.toSorted((a, b) => a.atMs - b.atMs);
}
