/** The few kinds of nftables rule that the testbed needs, as data, to and from netlink. */
import { tosOf } from '../../agents/core/diffserv.js';
import { FRAGMENT_BITS, IPV4_OFFSET } from '../../agents/core/ipv4.js';
import {
  type Attributes,
  attribute,
  bigEndian32,
  hostOrder,
  hostOrder64,
  nested,
  networkOrder,
  text,
} from './attributes.js';

/** A rule is steps in order. It ends at the first comparison that does not hold. */
export type Rule = readonly Step[];

export type Step =
  | { readonly do: 'compare'; readonly field: Field; readonly is: Relation; readonly to: number }
  | { readonly do: 'accept' | 'drop' | 'return' }
  /** Comes back from the chain, unless that gives a verdict. */
  | { readonly do: 'jump'; readonly chain: string }
  /** Ends the rule for what exceeds `amount` in `seconds`. */
  | {
      readonly do: 'limit';
      readonly counts: keyof typeof LIMIT_TYPE;
      readonly amount: number;
      readonly seconds: number;
      readonly burst: number;
    }
  /** Sets the packet's priority, by which HTB finds its class. */
  | { readonly do: 'classify'; readonly handle: number }
  | { readonly do: 'log'; readonly prefix: string }
  | { readonly do: 'count'; readonly counter: string }
  /** Sends a copy, with its TTL lowered, towards its own destination. */
  | { readonly do: 'duplicate'; readonly ifindex: number }
  /** In a `netdev` table, sends a copy of the frame as it is. It reads back as `duplicate`. */
  | { readonly do: 'mirror'; readonly ifindex: number }
  | { readonly do: 'set-dscp'; readonly dscp: number }
  | { readonly do: 'mark'; readonly value: number }
  /** Takes a frame as this host's, whatever its address. */
  | { readonly do: 'claim' }
  /** Goes to the chain that a map holds for the source and destination, or the mark, if it has one. */
  | { readonly do: 'dispatch'; readonly map: string; readonly by?: 'mark' };

/** The nflog group that `log` sends whole packets to. */
export const LOG_GROUP = 1;

const VERDICT = { drop: 0, accept: 1, jump: -3, goto: -4, return: -5 } as const;
const LIMIT_TYPE = { packets: 0, bytes: 1 } as const;
const RELATION = { '==': 0, '!=': 1, '<': 2, '<=': 3, '>': 4, '>=': 5 } as const;
const REGISTER = { verdict: 0, first: 1, second: 2 } as const;
const DATA = { value: 1, verdict: 2 } as const;
const LIST_MEMBER = 1;
const EXPRESSION = { name: 1, data: 2 } as const;
const META = { priority: 2, mark: 3, incoming: 4, outgoing: 5, packetType: 19 } as const;
const HEADER = { link: 0, network: 1 } as const;
const DSCP_BITS = 0xfc;
const INTERNET_CHECKSUM = 1;
const COUNTER_OBJECT = 1;

const FIELDS = {
  incoming: { load: meta(META.incoming), encode: hostOrder },
  outgoing: { load: meta(META.outgoing), encode: hostOrder },
  mark: { load: meta(META.mark), encode: hostOrder },
  packetType: { load: meta(META.packetType), encode: oneByte },
  /** A lab's MAC addresses end in their IP addresses. */
  nextHop: { load: header(2, 4, HEADER.link), encode: networkOrder },
  tos: { load: header(IPV4_OFFSET.tos, 1), encode: oneByte },
  /** Compared as the type of service that has it. */
  dscp: { load: masked(IPV4_OFFSET.tos, oneByte(DSCP_BITS), oneByte(0)), encode: oneByte },
  source: { load: header(IPV4_OFFSET.source, 4), encode: networkOrder },
  destination: { load: header(IPV4_OFFSET.destination, 4), encode: networkOrder },
  protocol: { load: header(IPV4_OFFSET.protocol, 1), encode: oneByte },
  ttl: { load: header(IPV4_OFFSET.ttl, 1), encode: oneByte },
  length: { load: header(IPV4_OFFSET.totalLength, 2), encode: twoBytes },
  versionAndLength: { load: header(IPV4_OFFSET.versionAndLength, 1), encode: oneByte },
  fragment: {
    load: masked(IPV4_OFFSET.fragment, twoBytes(FRAGMENT_BITS), twoBytes(0)),
    encode: twoBytes,
  },
  sourcePort: { load: header(IPV4_OFFSET.sourcePort, 2), encode: twoBytes },
  destinationPort: { load: header(IPV4_OFFSET.destinationPort, 2), encode: twoBytes },
} as const;

export type Field = keyof typeof FIELDS;
export type Relation = keyof typeof RELATION;

export function compare(field: Field, is: Relation, to: number): Step {
  return { do: 'compare', field, is, to };
}

export function encodeRule(rule: Rule): Buffer[] {
  return rule.flatMap(encodeStep);
}

export function toChain(how: 'goto' | 'jump', chain: string): Buffer {
  return nested(DATA.verdict, bigEndian32(1, VERDICT[how]), text(2, chain));
}

export function chainOfVerdict(data: Attributes): string {
  return data.nested(DATA.verdict).text(2);
}

// An expression's attribute numbers are those of its enum in linux/netfilter/nf_tables.h.
function encodeStep(step: Step): Buffer[] {
  switch (step.do) {
    case 'compare': {
      const { load, encode } = FIELDS[step.field];
      const operand = nested(3, attribute(DATA.value, encode(step.to)));
      return [load, expression('cmp', words(REGISTER.first, RELATION[step.is]), operand)];
    }
    case 'accept':
    case 'drop':
    case 'return':
      return [immediate(REGISTER.verdict, nested(DATA.verdict, words(VERDICT[step.do])))];
    case 'jump':
      return [immediate(REGISTER.verdict, toChain('jump', step.chain))];
    case 'limit': {
      const rate = [step.amount, step.seconds].map((value, index) =>
        attribute(index + 1, hostOrder64(value).swap64()),
      );
      const burst = bigEndian32(3, Math.min(step.burst, 0xffffffff));
      return [expression('limit', ...rate, burst, bigEndian32(4, LIMIT_TYPE[step.counts]))];
    }
    case 'classify':
      return setMeta(META.priority, hostOrder(step.handle));
    case 'mark':
      return setMeta(META.mark, hostOrder(step.value));
    case 'set-dscp': {
      // The checksum is mended a whole word at a time.
      const word = masked(0, twoBytes(0xffff ^ DSCP_BITS), twoBytes(tosOf(step.dscp)));
      const store = [HEADER.network, 0, 2, REGISTER.first, INTERNET_CHECKSUM, IPV4_OFFSET.checksum];
      return [
        word,
        expression('payload', ...store.map((value, index) => bigEndian32(index + 2, value))),
      ];
    }
    case 'claim':
      return setMeta(META.packetType, oneByte(0));
    case 'mirror':
      return [
        immediate(REGISTER.first, attribute(DATA.value, hostOrder(step.ifindex))),
        expression('dup', bigEndian32(2, REGISTER.first)),
      ];
    case 'log':
      return [expression('log', attribute(1, twoBytes(LOG_GROUP)), text(2, step.prefix))];
    case 'count':
      return [expression('objref', words(COUNTER_OBJECT), text(2, step.counter))];
    case 'duplicate':
      return [
        FIELDS.destination.load,
        immediate(REGISTER.second, attribute(DATA.value, hostOrder(step.ifindex))),
        expression('dup', words(REGISTER.first, REGISTER.second)),
      ];
    case 'dispatch': {
      const registers = [bigEndian32(2, REGISTER.first), bigEndian32(3, REGISTER.verdict)];
      const key = step.by === 'mark' ? FIELDS.mark.load : header(IPV4_OFFSET.source, 8);
      return [key, expression('lookup', text(1, step.map), ...registers)];
    }
  }
}

/** Reads back the steps that the chain of a forwarding entry or a circuit is made of, and passes over any other. */
export function decodeRule(expressions: readonly Attributes[]): Rule {
  const named = expressions.map((member) => ({
    name: member.text(EXPRESSION.name),
    data: member.nested(EXPRESSION.data),
  }));
  return named.flatMap(({ name, data }, index): Step[] => {
    const before = named[index - 1];
    if (name === 'log') return [{ do: 'log', prefix: data.text(2) }];
    if (before?.name === 'immediate') {
      const value = (): number => before.data.nested(2).bytes(DATA.value).readUInt32LE();
      if (name === 'dup') return [{ do: 'duplicate', ifindex: value() }];
      if (name === 'meta' && data.bigEndian32(2) === META.mark)
        return [{ do: 'mark', value: value() }];
    }
    if (name === 'cmp' && before?.name === 'meta' && before.data.bigEndian32(2) === META.incoming) {
      const is = data.bigEndian32(2) === RELATION['=='] ? '==' : '!=';
      return [compare('incoming', is, data.nested(3).bytes(DATA.value).readUInt32LE())];
    }
    return [];
  });
}

function meta(key: number): Buffer {
  return expression('meta', words(REGISTER.first, key));
}

function setMeta(key: number, value: Uint8Array): Buffer[] {
  return [
    immediate(REGISTER.first, attribute(DATA.value, value)),
    expression('meta', bigEndian32(2, key), bigEndian32(3, REGISTER.first)),
  ];
}

function header(offset: number, length: number, base: number = HEADER.network): Buffer {
  return expression('payload', words(REGISTER.first, base, offset, length));
}

/** Loads bytes of the IP header, keeps the bits of `mask`, and flips those of `flipped`. */
function masked(offset: number, mask: Uint8Array, flipped: Uint8Array): Buffer {
  const operands = [mask, flipped].map((value, index) =>
    nested(4 + index, attribute(DATA.value, value)),
  );
  const bitwise = expression(
    'bitwise',
    words(REGISTER.first, REGISTER.first, mask.length),
    ...operands,
  );
  return Buffer.concat([header(offset, mask.length), bitwise]);
}

function immediate(register: number, data: Buffer): Buffer {
  return expression('immediate', words(register), nested(2, data));
}

function expression(name: string, ...data: readonly Buffer[]): Buffer {
  return nested(LIST_MEMBER, text(EXPRESSION.name, name), nested(EXPRESSION.data, ...data));
}

/** Attributes 1, 2, 3 and so on, each a big-endian word. */
function words(...values: readonly number[]): Buffer {
  return Buffer.concat(values.map((value, index) => bigEndian32(index + 1, value)));
}

function oneByte(value: number): Uint8Array {
  return Uint8Array.of(value);
}

function twoBytes(value: number): Uint8Array {
  return Uint8Array.of(value >> 8, value);
}
