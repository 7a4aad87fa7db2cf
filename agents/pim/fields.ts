import {
  ADDRESS,
  type FieldTypes,
  FLAG,
  listOf,
  mapOf,
  NUMBER,
  optional,
} from '../core/message-fields.js';

const JOINED_OR_PRUNED = listOf(
  mapOf({ source: ADDRESS, maskLength: NUMBER, sparse: FLAG, wildcard: FLAG, rpt: FLAG }),
);

const GROUP_RANGE = { group: ADDRESS, maskLength: NUMBER, bidirectional: FLAG, adminScope: FLAG };
const CANDIDATE = { rp: ADDRESS, priority: NUMBER, holdTimeSeconds: NUMBER };

const REGISTER = {
  border: FLAG,
  source: ADDRESS,
  group: ADDRESS,
  innerProtocol: NUMBER,
  innerTtl: NUMBER,
  innerBytes: NUMBER,
};

export const PIM_FIELDS: Readonly<Record<string, FieldTypes>> = {
  'pim.hello': optional({
    holdTimeSeconds: NUMBER,
    lanPruneDelay: mapOf({
      trackingSupport: FLAG,
      propagationDelayMs: NUMBER,
      overrideIntervalMs: NUMBER,
    }),
    drPriority: NUMBER,
    generationId: NUMBER,
    secondaryAddresses: listOf(ADDRESS),
    unknownOptions: listOf(NUMBER),
  }),
  'pim.register': REGISTER,
  'pim.null-register': REGISTER,
  'pim.register-stop': { group: ADDRESS, maskLength: NUMBER, source: ADDRESS },
  'pim.join-prune': {
    upstreamNeighbour: ADDRESS,
    holdTimeSeconds: NUMBER,
    groups: listOf(
      mapOf({
        group: ADDRESS,
        maskLength: NUMBER,
        joins: JOINED_OR_PRUNED,
        prunes: JOINED_OR_PRUNED,
      }),
    ),
  },
  'pim.assert': {
    group: ADDRESS,
    maskLength: NUMBER,
    source: ADDRESS,
    rpt: FLAG,
    metricPreference: NUMBER,
    metric: NUMBER,
  },
  'pim.bootstrap': {
    bsr: ADDRESS,
    bsrPriority: NUMBER,
    hashMaskLength: NUMBER,
    fragmentTag: NUMBER,
    noForward: FLAG,
    groups: listOf(mapOf({ ...GROUP_RANGE, rpCount: NUMBER, rps: listOf(mapOf(CANDIDATE)) })),
  },
  'pim.candidate-rp': { ...CANDIDATE, groups: listOf(mapOf(GROUP_RANGE)) },
};
