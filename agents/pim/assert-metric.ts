/** Assert metrics (RFC 7761 4.6.3). */
import type { Address } from '../core/address.js';
import type { PimInterface } from './interface.js';
import type { ReversePath } from './router.js';

export interface AssertMetric {
  readonly rpt: boolean;
  readonly metricPreference: number;
  readonly metric: number;
  readonly address: Address;
}

export const INFINITE_METRIC: AssertMetric = {
  rpt: true,
  metricPreference: 0x7fff_ffff,
  metric: 0xffff_ffff,
  address: 0,
};

/** Routes come from one protocol, so MRIB.pref only tells them from attached subnets. */
const PREFERENCE = { attached: 0, routed: 1 } as const;

/** spt_assert_metric(S,I) or rpt_assert_metric(G,I). The RP itself has no `path`. */
export function routeMetric(
  tree: 'spt' | 'rpt',
  path: ReversePath | undefined,
  iface: PimInterface,
): AssertMetric {
  return {
    rpt: tree === 'rpt',
    metricPreference: path?.nextHop === undefined ? PREFERENCE.attached : PREFERENCE.routed,
    // Compared as it is sent, or two routers could each think that they had won.
    metric: Math.min(Math.round(path?.metric ?? 0), INFINITE_METRIC.metric),
    address: iface.link.address,
  };
}

export function isInfinite({ rpt, metricPreference, metric }: AssertMetric): boolean {
  return (
    rpt &&
    metricPreference === INFINITE_METRIC.metricPreference &&
    metric === INFINITE_METRIC.metric
  );
}

export function isBetter(a: AssertMetric, b: AssertMetric): boolean {
  if (a.rpt !== b.rpt) return b.rpt;
  if (a.metricPreference !== b.metricPreference) return a.metricPreference < b.metricPreference;
  if (a.metric !== b.metric) return a.metric < b.metric;
  return a.address > b.address;
}
