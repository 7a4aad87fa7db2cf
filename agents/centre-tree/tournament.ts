/** Who meets whom in the selection of a centre (2.2, and Figures 2, 3 and 5). */
import type { Address } from '../core/address.js';

export type Distance = (from: Address, to: Address) => number;

export interface Pairing {
  readonly leader: Address;
  readonly partner: Address;
  /** Two probes, for any pair but a sender and a receiver. */
  readonly bothWays: boolean;
}

export interface Phase {
  readonly pairings: readonly Pairing[];
  readonly bye: Address | undefined;
}

/** Participants are given by their routers, in the order of their ids. */
export function firstPhase(
  senders: readonly Address[],
  receivers: readonly Address[],
  distance: Distance,
): Phase {
  const entrants = [
    ...senders.map((router) => ({ router, sends: true })),
    ...receivers.map((router) => ({ router, sends: false })),
  ];
  const candidates = entrants.flatMap((leader, index) =>
    entrants.slice(index + 1).map((partner) => {
      const bothWays = leader.sends === partner.sends;
      return { leader, partner, bothWays, apart: distance(leader.router, partner.router) };
    }),
  );
  candidates.sort((a, b) => Number(a.bothWays) - Number(b.bothWays) || b.apart - a.apart);

  const unpaired = new Set(entrants);
  const pairings: Pairing[] = [];
  for (const { leader, partner, bothWays } of candidates) {
    if (!unpaired.has(leader) || !unpaired.has(partner)) continue;
    unpaired.delete(leader);
    unpaired.delete(partner);
    pairings.push({ leader: leader.router, partner: partner.router, bothWays });
  }
  return { pairings, bye: [...unpaired][0]?.router };
}

/** Whoever had a bye goes first, and the next bye to the last, so that byes never come in a row. */
export function nextPhase({ bye }: Phase, winners: readonly Address[]): Phase {
  const pairings: Pairing[] = [];
  let leader = bye;
  for (const winner of winners) {
    if (leader !== undefined) pairings.push({ leader, partner: winner, bothWays: true });
    leader = leader === undefined ? winner : undefined;
  }
  return { pairings, bye: leader };
}
