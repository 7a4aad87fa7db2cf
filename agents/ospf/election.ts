/** The choice of a LAN's designated router and its backup (RFC 2328 9.4). */
import type { Address } from '../core/address.js';

/** Interface addresses, or zero for none. */
export interface Roles {
  readonly designatedRouter: Address;
  readonly backupRouter: Address;
}

export const NO_ROLES: Roles = { designatedRouter: 0, backupRouter: 0 };

export interface Candidate {
  readonly address: Address;
  readonly routerId: Address;
  readonly priority: number;
  /** What its Hellos say. */
  readonly roles: Roles;
}

export function elect(self: Candidate, neighbours: readonly Candidate[]): Roles {
  const roles = round([self, ...neighbours]);
  const after = { ...self, roles };
  // Step 4.
  const isUnchanged =
    claimsDesignated(after) === claimsDesignated(self) &&
    claimsBackup(after) === claimsBackup(self);
  return isUnchanged ? roles : round([after, ...neighbours]);
}

export function claimsDesignated({ address, roles }: Candidate): boolean {
  return roles.designatedRouter === address;
}

export function claimsBackup({ address, roles }: Candidate): boolean {
  return roles.backupRouter === address;
}

/** Steps 2 and 3. */
function round(candidates: readonly Candidate[]): Roles {
  const ranked = candidates
    .filter(({ priority }) => priority > 0)
    .sort((a, b) => b.priority - a.priority || b.routerId - a.routerId);
  const others = ranked.filter((candidate) => !claimsDesignated(candidate));
  const backupRouter = (others.find(claimsBackup) ?? others[0])?.address ?? 0;
  return { designatedRouter: ranked.find(claimsDesignated)?.address ?? backupRouter, backupRouter };
}
