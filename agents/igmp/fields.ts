import {
  ADDRESS,
  type FieldTypes,
  FLAG,
  listOf,
  mapOf,
  NUMBER,
  oneOf,
} from '../core/message-fields.js';
import { RECORD_TYPES } from './messages.js';

const RECORD = mapOf({
  type: oneOf([...RECORD_TYPES, 'unknown']),
  code: NUMBER,
  group: ADDRESS,
  sources: listOf(ADDRESS),
});

export const IGMP_FIELDS: Readonly<Record<string, FieldTypes>> = {
  'igmp.query': {
    version: NUMBER,
    group: ADDRESS,
    maxResponseMs: NUMBER,
    suppress: FLAG,
    robustness: NUMBER,
    queryIntervalMs: NUMBER,
    sources: listOf(ADDRESS),
  },
  'igmp.report': { version: NUMBER, group: ADDRESS, records: listOf(RECORD) },
  'igmp.leave': { version: NUMBER, group: ADDRESS },
};
