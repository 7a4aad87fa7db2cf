import type { Address } from '../core/address.js';

/** An application wants QoS for a group from now on, or with no level only best effort. */
export interface QosCall {
  readonly type: 'qos';
  readonly group: Address;
  /** Empty for the whole group. */
  readonly sources: readonly Address[];
  readonly level: number | undefined;
  /** Absent for every interface. */
  readonly interfaceIndex: number | undefined;
}
