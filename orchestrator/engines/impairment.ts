import type { Random } from '../../agents/core/random.js';
import type { LinkValues } from '../lab/plan.js';

export type Impairment = Pick<LinkValues, 'delayMs' | 'jitterMs' | 'lossRatio'>;

/** How long one frame takes to reach one receiver. Nothing when it is lost on the way. */
export function crossingDelayMs(impairment: Impairment, random: Random): number | undefined {
  const { delayMs, jitterMs, lossRatio } = impairment;
  if (lossRatio > 0 && random.between(0, 1) < lossRatio) return undefined;
  return jitterMs > 0 ? Math.max(0, delayMs + random.between(-jitterMs, jitterMs)) : delayMs;
}

export function isImpaired({ delayMs, jitterMs, lossRatio }: Partial<Impairment>): boolean {
  return Boolean(delayMs || jitterMs || lossRatio);
}
