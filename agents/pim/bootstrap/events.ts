/** The state changes that the bootstrap mechanism records. Addresses are dotted. */
export type BootstrapEvent = ElectionEvent | BsrEvent | MappingEvent;

type ElectionEvent = {
  readonly type: 'bsr-election';
  readonly from: string;
  readonly to: string;
  readonly cause: string;
};

type BsrEvent = {
  readonly type: 'bsr-changed';
  readonly bsr: string | null;
  readonly priority: number | null;
};

/** `rp-set` is what a router uses. `candidate-rp-set` is what the BSR has been offered. */
export type MappingEvent = {
  readonly type: 'rp-set' | 'candidate-rp-set';
  readonly change: 'added' | 'updated' | 'removed' | 'expired';
  readonly groups: string;
  readonly rp: string;
  readonly priority: number;
};
