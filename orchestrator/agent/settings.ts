/** Reads the settings file of `testbed agent`. A protocol's block is the same as in a lab. */

import { z } from 'zod';
import { type Address, isSourceSpecificGroup } from '../../agents/core/address.js';
import type { NodeKind } from '../../agents/core/ports.js';
import type { LabNames, Protocol, TimerSet } from '../../agents/core/protocol.js';
import { PROTOCOLS } from '../../agents/registry.js';
import { InputError } from '../errors.js';
import { groupAddress, unicastAddress } from '../lab/address-schemas.js';
import { Fields } from '../lab/fields.js';
import { matchKeys } from '../lab/match-keys.js';
import type { MembershipChange } from '../lab/membership.js';
import type { PlannedNode } from '../lab/plan.js';
import { Problems } from '../lab/problems.js';
import { isImplied } from '../lab/protocols.js';
import { readText, withPlainLineEnds } from '../lab/read-text.js';
import { readYaml, sizeLimitPassed } from '../lab/read-yaml.js';
import { faultAmong } from '../lab/routing-protocols.js';
import { inputFor, unwrapped } from '../lab/schema-input.js';
import { parseInput } from '../lab/schema-issues.js';
import {
  booleanOf,
  defaultEntries,
  describeValue,
  emptyMapping,
  isNull,
  type Mapping,
  type Place,
  type Value,
  wrapped,
} from '../lab/values.js';
import { quote } from '../lab/words.js';

export interface AgentSettings {
  readonly kind: NodeKind;
  /** Absent for every interface that can take part. */
  readonly interfaces: readonly Written<string>[] | undefined;
  readonly address: Written<Address> | undefined;
  readonly protocols: PlannedNode['protocols'];
  /** The routers that the protocols' settings name, such as the RP. */
  readonly namedRouters: ReadonlySet<Address>;
  readonly joins: readonly MembershipChange[];
  /** For the mistakes that only the machine can show. */
  readonly problems: Problems;
}

export interface Written<Data> {
  readonly data: Data;
  readonly place: Place;
}

export const SETTINGS_FORM = {
  what: "an agent's settings",
  shape: {
    kind: z.enum(['host', 'router']),
    interfaces: z.array(z.string()).min(1, 'expected the name of an interface').optional(),
    address: unicastAddress.optional(),
    timers: z.enum(['rfc', 'fast']).prefault('rfc'),
  },
  sections: ['protocols', 'join'],
  refused: new Map([['nodes', 'this looks like a lab: run it with "testbed run"']]),
};

const PROTOCOLS_FORM = {
  what: 'the protocols',
  shape: {},
  sections: PROTOCOLS.map(({ key }) => key),
};

const addresses = z
  .union([unicastAddress, z.array(unicastAddress).min(1, 'expected an address')], {
    error: 'expected an address, or a list of them',
  })
  .optional();

const JOIN_FORM = {
  what: 'a join',
  shape: { group: groupAddress, source: addresses, exclude: addresses },
};

/** Throws an `InputError` with every mistake in the file. */
export function loadSettings(path: string): AgentSettings {
  return parseSettings(readText(path, 'settings file'), path);
}

export function parseSettings(text: string, fileName: string): AgentSettings {
  const limit = sizeLimitPassed(text);
  if (limit !== undefined) throw new InputError(`${fileName}: settings hold at most ${limit}`);
  const plainText = withPlainLineEnds(text);
  const problems = new Problems(fileName, plainText);
  const fields = new Fields(SETTINGS_FORM, readYaml(plainText, problems), problems);
  const kind = fields.get('kind');
  const address = fields.get('address');
  if (kind === 'host' && fields.has('address')) {
    fields.reportKey('address', "a host's address is that of its first interface");
  }
  if (kind === 'router' && fields.has('join')) {
    fields.reportKey('join', 'only a host can join a group');
  }

  const namedRouters = new Set<Address>();
  const router = unicastAddress.transform((named) => {
    namedRouters.add(named);
    return named;
  });
  const context = {
    kind,
    timers: fields.get('timers') ?? 'rfc',
    names: { router, host: unicastAddress },
    problems,
  };
  const protocols = readProtocols(fields.value('protocols'), context);
  const interfaces = readInterfaceNames(fields.validValue('interfaces'), problems);
  const joins = (fields.items('join') ?? []).flatMap((item) => readJoin(item, problems));
  if (kind === undefined || !problems.isEmpty) throw problems.toError();
  return {
    kind,
    interfaces,
    address: address === undefined ? address : { data: address, place: fields.placeOf('address') },
    protocols,
    namedRouters,
    joins,
    problems,
  };
}

interface ProtocolContext {
  readonly kind: NodeKind | undefined;
  readonly timers: TimerSet;
  readonly names: LabNames;
  readonly problems: Problems;
}

function readProtocols(
  section: Value | undefined,
  context: ProtocolContext,
): PlannedNode['protocols'] {
  const { kind, problems } = context;
  const isAbsent = section === undefined || isNull(section);
  const listed = new Fields(PROTOCOLS_FORM, isAbsent ? emptyMapping(0) : section, problems);
  const protocols = PROTOCOLS.flatMap((protocol) => {
    const { key, alwaysOn, runsOn } = protocol;
    const value = listed.value(key);
    if (value ? booleanOf(value) === false : !alwaysOn && !isImplied(protocol, listed, PROTOCOLS))
      return [];
    if (protocol.usesCells) {
      listed.reportKey(key, `${key} runs only in a lab, which emulates its cloud`);
      return [];
    }
    if (protocol.usesClasses) {
      listed.reportKey(key, `${key} runs only in a lab: it would replace this machine's queues`);
      return [];
    }
    if (kind !== undefined && !runsOn.includes(kind)) {
      if (value) listed.reportKey(key, `${key} does not run on a ${kind}`);
      return [];
    }
    if (value && value.kind !== 'map' && !isNull(value) && !booleanOf(value)) {
      const found = describeValue(value);
      listed.report(key, `expected settings of ${key}, true or false, found ${found}`);
    }
    const block = value?.kind === 'map' ? value : emptyMapping(listed.placeOf(key));
    return [{ key, settings: readBlock(protocol, block, context) }];
  });
  const fault = faultAmong(
    protocols.map(({ key }) => key),
    PROTOCOLS,
  );
  if (fault) listed.reportKey(fault.keys[0], fault.message);
  return protocols;
}

function readBlock(protocol: Protocol, block: Mapping, context: ProtocolContext): unknown {
  const { timers, names, problems } = context;
  const schema = protocol.settings(names);
  const bare = unwrapped(schema);
  const rules = { what: `the settings of ${protocol.key}` };
  const { entries } =
    bare instanceof z.ZodObject
      ? matchKeys(block, Object.keys(bare.shape), rules, problems)
      : block;
  const stack = protocol.key === 'igmp' ? entries.get('stack')?.value : undefined;
  if (stack?.kind === 'scalar' && stack.text.toLowerCase() === 'linux') {
    problems.add(stack.place, "Linux's own IGMP needs no agent: leave this key out");
  }
  const defaults = defaultEntries(protocol.defaults(timers), block.place);
  const whole = { ...block, entries: new Map([...defaults, ...entries]) };
  return parseInput(schema, inputFor(schema, whole, problems), whole, problems)?.data;
}

function readInterfaceNames(
  list: Value | undefined,
  problems: Problems,
): Written<string>[] | undefined {
  if (list?.kind !== 'list') return undefined;
  const names = new Map<string, Written<string>>();
  for (const { text, place } of list.items.filter((item) => item.kind === 'scalar')) {
    if (names.has(text)) problems.add(place, `the interface ${quote(text)} is repeated`);
    names.set(text, { data: text, place });
  }
  return [...names.values()];
}

function readJoin(item: Value, problems: Problems): MembershipChange[] {
  const fields = new Fields(
    JOIN_FORM,
    item.kind === 'map' ? item : wrapped('group', item),
    problems,
  );
  const group = fields.get('group');
  if (fields.has('source') && fields.has('exclude')) {
    fields.reportKey('exclude', 'a join takes "source" or "exclude", not both');
  }
  if (group === undefined) return [];
  if (isSourceSpecificGroup(group) && !fields.has('source') && !fields.hasStrays) {
    fields.report('group', '232.0.0.0/8 is source-specific, so this join needs a "source"');
  }
  const listOf = (key: 'source' | 'exclude'): Address[] => [fields.get(key) ?? []].flat();
  return [{ type: 'join', group, sources: listOf('source'), excluded: listOf('exclude') }];
}
