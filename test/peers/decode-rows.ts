/**
 * How each message that `testbed decode` prints should look to tshark. A row gives, from our JSON,
 * the value of each of tshark's fields; a list is for a field that occurs more than once.
 */

import { DVMRP_ROWS } from './dvmrp-rows.js';
import { OSPF_ROWS } from './ospf-rows.js';

const flat = (items, key) => items.map((item) => item[key]);

/** tshark gives a group's address twice: as a heading, and inside the encoded address. */
const twice = (values) => values.flatMap((value) => [value, value]);

function register(message) {
  return {
    'pim.type': 1,
    'pim.register_flag.border': message.border,
    'pim.register_flag.null_register': message.type === 'pim.null-register',
  };
}

function groupRanges(groups) {
  return {
    'pim.group': twice(flat(groups, 'group')),
    'pim.mask_len': flat(groups, 'maskLength'),
    'pim.group_addr.flags.b': flat(groups, 'bidirectional'),
    'pim.group_addr.flags.z': flat(groups, 'adminScope'),
  };
}

function candidateRps(rps) {
  return {
    'pim.rp': flat(rps, 'rp'),
    'pim.priority': flat(rps, 'priority'),
    'pim.holdtime': flat(rps, 'holdTimeSeconds'),
  };
}

export const ROWS = {
  ...DVMRP_ROWS,
  ...OSPF_ROWS,
  'igmp.query': (message) => ({
    'igmp.type': 0x11,
    'igmp.version': message.version,
    'igmp.maddr': message.group,
    'igmp.max_resp': message.maxResponseMs && message.maxResponseMs / 100,
    'igmp.s': message.suppress,
    'igmp.qrv': message.robustness,
    // tshark shows the code, which is the time in seconds only below 128.
    'igmp.qqic': message.queryIntervalMs && message.queryIntervalMs / 1000,
    'igmp.saddr': message.sources,
  }),
  'igmp.report': ({ version, group, records }) => ({
    'igmp.type': { 1: 0x12, 2: 0x16, 3: 0x22 }[version],
    'igmp.version': version,
    'igmp.maddr': records ? flat(records, 'group') : group,
    'igmp.record_type': records && flat(records, 'code'),
    'igmp.num_src': records?.map(({ sources }) => sources.length),
    'igmp.saddr': records?.flatMap(({ sources }) => sources),
  }),
  'igmp.leave': ({ version, group }) => ({
    'igmp.type': 0x17,
    'igmp.version': version,
    'igmp.maddr': group,
  }),
  'pim.hello': (message) => ({
    'pim.type': 0,
    'pim.holdtime': message.holdTimeSeconds,
    'pim.dr_priority': message.drPriority,
    'pim.generation_id': message.generationId,
    'pim.t': message.lanPruneDelay?.trackingSupport,
    'pim.propagation_delay': message.lanPruneDelay?.propagationDelayMs,
    'pim.override_interval': message.lanPruneDelay?.overrideIntervalMs,
    'pim.address_list': message.secondaryAddresses,
  }),
  'pim.register': (message) => ({
    ...register(message),
    'ip.src': [message.ipSource, message.source],
    'ip.dst': [message.ipDestination, message.group],
    'ip.proto': [103, message.innerProtocol],
    'ip.ttl#2': message.innerTtl,
    'ip.len#2': message.innerBytes,
  }),
  'pim.null-register': (message) => ({
    ...register(message),
    'ip.src': [message.ipSource, message.source],
    'ip.dst': [message.ipDestination, message.group],
  }),
  'pim.register-stop': (message) => ({
    'pim.type': 2,
    'pim.group': twice([message.group]),
    'pim.mask_len': message.maskLength,
    'pim.source': message.source,
  }),
  'pim.join-prune': ({ upstreamNeighbour, holdTimeSeconds, groups }) => {
    const entries = groups.flatMap(({ joins, prunes }) => [...joins, ...prunes]);
    return {
      'pim.type': 3,
      'pim.upstream_neighbor': upstreamNeighbour,
      'pim.holdtime': holdTimeSeconds,
      'pim.group': twice(flat(groups, 'group')),
      'pim.numjoins': groups.map(({ joins }) => joins.length),
      'pim.numprunes': groups.map(({ prunes }) => prunes.length),
      'pim.source': flat(entries, 'source'),
      'pim.mask_len': groups.flatMap((set) =>
        flat([set, ...set.joins, ...set.prunes], 'maskLength'),
      ),
      'pim.source_addr.flags.s': flat(entries, 'sparse'),
      'pim.source_addr.flags.w': flat(entries, 'wildcard'),
      'pim.source_addr.flags.r': flat(entries, 'rpt'),
    };
  },
  'pim.assert': (message) => ({
    'pim.type': 5,
    'pim.group': twice([message.group]),
    'pim.mask_len': message.maskLength,
    'pim.source': message.source,
    'pim.rpt': message.rpt,
    'pim.metric_pref': message.metricPreference,
    'pim.metric': message.metric,
  }),
  'pim.bootstrap': ({ groups, ...message }) => ({
    'pim.type': 4,
    // tshark has no field for the No-Forward bit, and shows the byte that holds it.
    'pim.res_bytes#1': message.noForward ? '80' : '00',
    'pim.fragment_tag': message.fragmentTag,
    'pim.hash_mask_len': message.hashMaskLength,
    'pim.bsr_priority': message.bsrPriority,
    'pim.bsr': message.bsr,
    ...groupRanges(groups),
    'pim.rp_count': flat(groups, 'rpCount'),
    'pim.frp_count': groups.map(({ rps }) => rps.length),
    ...candidateRps(groups.flatMap(({ rps }) => rps)),
  }),
  'pim.candidate-rp': (message) => ({
    'pim.type': 8,
    'pim.prefix_count': message.groups.length,
    ...candidateRps([message]),
    ...groupRanges(message.groups),
  }),
};

/** What we do not implement: the name that our `detail` must hold, and how tshark knows it. */
export const UNSUPPORTED_ROWS = {
  'PIM version 1': { 'pim.igmp_type': 'PIM (0x14)' },
  'mtrace query': { 'igmp.type': 0x1f },
};
