/** Requests for the nftables tables that the testbed keeps in a namespace. */
import type { Address } from '../../agents/core/address.js';
import {
  Attributes,
  attribute,
  bigEndian32,
  hostOrder,
  nested,
  networkOrder,
  text,
} from './attributes.js';
import { FLAG, type Netlink, type Request } from './netlink.js';
import { chainOfVerdict, decodeRule, encodeRule, type Rule, toChain } from './nftables-rules.js';

const SUBSYSTEM = 10;
const FAMILY = { ip: 2, netdev: 5 } as const;
const BATCH = { begin: 16, end: 17 } as const;
const MESSAGE = {
  newTable: 0,
  deleteTable: 2,
  newChain: 3,
  deleteChain: 5,
  newRule: 6,
  getRule: 7,
  deleteRule: 8,
  newSet: 9,
  newElement: 12,
  getElement: 13,
  deleteElement: 14,
  newObject: 18,
  getObject: 19,
  deleteObject: 20,
} as const;

/** Every message names its table in attribute 1. */
const TABLE_NAME = 1;
const CHAIN = { name: 3, hook: 4, type: 7 } as const;
const HOOKS = { prerouting: 0, input: 1, output: 3, postrouting: 4 } as const;
const RULE = { chain: 2, expressions: 4 } as const;
const SET = { name: 2, flags: 3, keyType: 4, keyLength: 5, dataType: 6, id: 10 } as const;
const ELEMENTS = { set: 2, list: 3 } as const;
const ELEMENT = { key: 1, data: 2 } as const;
const OBJECT = { name: 2, type: 3, data: 4 } as const;
const COUNTER = { objectType: 1, bytes: 1, packets: 2 } as const;
const RULE_MODULES = {
  ip: 'nft_dup_ipv4, nft_log and nfnetlink_log',
  netdev: 'nft_dup_netdev and nft_limit',
} as const;
const IS_MAP = 8;
const VERDICT_TYPE = 0xffffff00;

/** By the types `ipv4_addr . ipv4_addr` and `mark`, `nft list ruleset` knows how to print keys. */
const KEY = { addresses: { type: (7 << 6) | 7, bytes: 8 }, mark: { type: 19, bytes: 4 } } as const;

export const HOOK_NAMES = ['prerouting', 'input', 'output', 'postrouting'] as const;
export type Hook = (typeof HOOK_NAMES)[number];

export interface AddressPair {
  readonly source: Address;
  readonly group: Address;
}

/** Applies the requests as one transaction: a packet sees all of them or none. */
export function commit(netlink: Netlink, requests: readonly Request[]): void {
  const attempt = 'use nftables (kernel module nf_tables)';
  const parts = [Uint8Array.of(0, 0, 0, SUBSYSTEM)];
  netlink.exchange([
    { attempt, type: BATCH.begin, parts },
    ...requests,
    { attempt, type: BATCH.end, parts },
  ]);
}

export class Table {
  constructor(
    private readonly name: string,
    private readonly family: keyof typeof FAMILY = 'ip',
  ) {}

  /** Leaves the table empty, whether or not it was there. */
  reset(): Request[] {
    return [...this.remove(), this.creation('an nftables table', MESSAGE.newTable)];
  }

  remove(): Request[] {
    const ensure = this.creation('an nftables table', MESSAGE.newTable);
    return [ensure, this.request('delete an nftables table', MESSAGE.deleteTable)];
  }

  /** A base chain, named after its hook. */
  addHookChain(hook: Hook): Request {
    const place = nested(CHAIN.hook, bigEndian32(1, HOOKS[hook]), bigEndian32(2, 0));
    const parts = [text(CHAIN.name, hook), place, text(CHAIN.type, 'filter')];
    return this.creation('an nftables base chain', MESSAGE.newChain, ...parts);
  }

  /** The base chain `ingress` of a `netdev` table. */
  addIngressChain(device: string): Request {
    const place = nested(CHAIN.hook, bigEndian32(1, 0), bigEndian32(2, 0), text(3, device));
    const parts = [text(CHAIN.name, 'ingress'), place, text(CHAIN.type, 'filter')];
    return this.creation(
      'an nftables ingress chain (CONFIG_NF_TABLES_NETDEV)',
      MESSAGE.newChain,
      ...parts,
    );
  }

  addChain(chain: string): Request {
    return this.creation('an nftables chain', MESSAGE.newChain, text(CHAIN.name, chain));
  }

  deleteChain(chain: string): Request {
    return this.request('delete an nftables chain', MESSAGE.deleteChain, text(CHAIN.name, chain));
  }

  replaceRules(chain: string, rules: readonly Rule[]): Request[] {
    const inChain = text(RULE.chain, chain);
    const additions = rules.map((rule) => ({
      ...this.request(
        `add an nftables rule (kernel modules ${RULE_MODULES[this.family]})`,
        MESSAGE.newRule,
        inChain,
        nested(RULE.expressions, ...encodeRule(rule)),
      ),
      flags: FLAG.create | FLAG.append,
    }));
    return [this.request('empty an nftables chain', MESSAGE.deleteRule, inChain), ...additions];
  }

  /** The rules of every chain, by the chain's name. */
  readRules(netlink: Netlink): Map<string, Rule[]> {
    const chains = new Map<string, Rule[]>();
    for (const rule of dump(netlink, this.request('list nftables rules', MESSAGE.getRule))) {
      const chain = rule.text(RULE.chain);
      const rules = chains.get(chain) ?? [];
      rules.push(decodeRule(rule.nested(RULE.expressions).members()));
      chains.set(chain, rules);
    }
    return chains;
  }

  /** A map from source and destination, or from the mark, to a chain. */
  addDispatchMap(map: string, by: keyof typeof KEY = 'addresses'): Request {
    return this.creation(
      'an nftables map',
      MESSAGE.newSet,
      text(SET.name, map),
      bigEndian32(SET.flags, IS_MAP),
      bigEndian32(SET.keyType, KEY[by].type),
      bigEndian32(SET.keyLength, KEY[by].bytes),
      bigEndian32(SET.dataType, VERDICT_TYPE),
      bigEndian32(SET.id, 1),
    );
  }

  addDispatch(
    map: string,
    key: AddressPair | number,
    how: 'goto' | 'jump',
    chain: string,
  ): Request {
    const parts = oneElement(map, key, nested(ELEMENT.data, toChain(how, chain)));
    return this.creation('an nftables map element', MESSAGE.newElement, ...parts);
  }

  deleteDispatch(map: string, key: AddressPair | number): Request {
    return this.request(
      'delete an nftables map element',
      MESSAGE.deleteElement,
      ...oneElement(map, key),
    );
  }

  readDispatches(netlink: Netlink, map: string): (AddressPair & { chain: string })[] {
    const listing = this.request(
      'list an nftables map',
      MESSAGE.getElement,
      text(ELEMENTS.set, map),
    );
    const elements = dump(netlink, listing).flatMap((part) => part.nested(ELEMENTS.list).members());
    return elements.map((element) => {
      const key = element.nested(ELEMENT.key).bytes(1);
      const chain = chainOfVerdict(element.nested(ELEMENT.data));
      return { source: key.readUInt32BE(0), group: key.readUInt32BE(4), chain };
    });
  }

  addCounter(name: string): Request {
    return this.creation(
      'an nftables counter',
      MESSAGE.newObject,
      ...counter(name),
      nested(OBJECT.data),
    );
  }

  deleteCounter(name: string): Request {
    return this.request('delete an nftables counter', MESSAGE.deleteObject, ...counter(name));
  }

  readCounter(netlink: Netlink, name: string, unit: 'packets' | 'bytes'): number {
    const reading = this.request('read an nftables counter', MESSAGE.getObject, ...counter(name));
    const [object] = netlink.exchange([reading]).map(attributesOf);
    return Number(object?.nested(OBJECT.data).bytes(COUNTER[unit]).readBigUInt64BE() ?? 0);
  }

  private creation(what: string, message: number, ...parts: readonly Buffer[]): Request {
    return { ...this.request(`add ${what}`, message, ...parts), flags: FLAG.create };
  }

  private request(attempt: string, message: number, ...parts: readonly Buffer[]): Request {
    return {
      attempt,
      type: (SUBSYSTEM << 8) | message,
      parts: [Uint8Array.of(FAMILY[this.family], 0, 0, 0), text(TABLE_NAME, this.name), ...parts],
    };
  }
}

/** The attributes of any netfilter message, which follow its `struct nfgenmsg`. */
export function attributesOf(body: Buffer): Attributes {
  return new Attributes(body.subarray(4));
}

function counter(name: string): Buffer[] {
  return [text(OBJECT.name, name), bigEndian32(OBJECT.type, COUNTER.objectType)];
}

function oneElement(map: string, value: AddressPair | number, ...data: Buffer[]): Buffer[] {
  const bytes =
    typeof value === 'number' ? hostOrder(value) : networkOrder(value.source, value.group);
  const key = nested(ELEMENT.key, attribute(1, bytes));
  return [text(ELEMENTS.set, map), nested(ELEMENTS.list, nested(1, key, ...data))];
}

function dump(netlink: Netlink, listing: Request): Attributes[] {
  return netlink.dump(listing).map(attributesOf);
}
