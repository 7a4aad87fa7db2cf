/** The fields that `testbed decode --json` prints for each type, so that a lab can be checked. */
import { RECORD_TYPES } from '../../agents/igmp/messages.js';

export type FieldType =
  | { readonly kind: 'address' | 'number' | 'boolean' }
  | { readonly kind: 'keyword'; readonly keywords: readonly string[] }
  | { readonly kind: 'list'; readonly item: FieldType }
  | MapType;

export interface MapType {
  readonly kind: 'map';
  readonly fields: ReadonlyMap<string, FieldType>;
}

const address: FieldType = { kind: 'address' };
const number: FieldType = { kind: 'number' };
const flag: FieldType = { kind: 'boolean' };

const RECORD = mapOf({
  type: { kind: 'keyword', keywords: [...RECORD_TYPES, 'unknown'] },
  code: number,
  group: address,
  sources: listOf(address),
});

const JOINED_OR_PRUNED = listOf(
  mapOf({ source: address, maskLength: number, sparse: flag, wildcard: flag, rpt: flag }),
);

const GROUP_RANGE = { group: address, maskLength: number, bidirectional: flag, adminScope: flag };
const CANDIDATE = { rp: address, priority: number, holdTimeSeconds: number };

const REGISTER = message({
  border: flag,
  source: address,
  group: address,
  innerProtocol: number,
  innerTtl: number,
  innerBytes: number,
});

const MESSAGE_FIELDS: Readonly<Record<string, MapType>> = {
  'igmp.query': message({
    version: number,
    group: address,
    maxResponseMs: number,
    suppress: flag,
    robustness: number,
    queryIntervalMs: number,
    sources: listOf(address),
  }),
  'igmp.report': message({ version: number, group: address, records: listOf(RECORD) }),
  'igmp.leave': message({ version: number, group: address }),
  'pim.hello': message({
    holdTimeSeconds: number,
    lanPruneDelay: mapOf({
      trackingSupport: flag,
      propagationDelayMs: number,
      overrideIntervalMs: number,
    }),
    drPriority: number,
    generationId: number,
    secondaryAddresses: listOf(address),
    unknownOptions: listOf(number),
  }),
  'pim.register': REGISTER,
  'pim.null-register': REGISTER,
  'pim.register-stop': message({ group: address, maskLength: number, source: address }),
  'pim.join-prune': message({
    upstreamNeighbour: address,
    holdTimeSeconds: number,
    groups: listOf(
      mapOf({
        group: address,
        maskLength: number,
        joins: JOINED_OR_PRUNED,
        prunes: JOINED_OR_PRUNED,
      }),
    ),
  }),
  'pim.assert': message({
    group: address,
    maskLength: number,
    source: address,
    rpt: flag,
    metricPreference: number,
    metric: number,
  }),
  'pim.bootstrap': message({
    bsr: address,
    bsrPriority: number,
    hashMaskLength: number,
    fragmentTag: number,
    noForward: flag,
    groups: listOf(mapOf({ ...GROUP_RANGE, rpCount: number, rps: listOf(mapOf(CANDIDATE)) })),
  }),
  'pim.candidate-rp': message({ ...CANDIDATE, groups: listOf(mapOf(GROUP_RANGE)) }),
};

/** A type with no row above can still be told apart by its packet's addresses. */
export function fieldsOfMessage(messageType: string): MapType {
  return MESSAGE_FIELDS[messageType] ?? message({});
}

function message(fields: Readonly<Record<string, FieldType>>): MapType {
  return mapOf({ ipSource: address, ipDestination: address, ...fields });
}

function mapOf(fields: Readonly<Record<string, FieldType>>): MapType {
  return { kind: 'map', fields: new Map(Object.entries(fields)) };
}

function listOf(item: FieldType): FieldType {
  return { kind: 'list', item };
}
