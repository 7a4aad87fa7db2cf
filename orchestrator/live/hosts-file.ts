import { existsSync, readFileSync } from 'node:fs';
import { formatAddress } from '../../agents/core/address.js';
import type { Plan } from '../lab/plan.js';

const MACHINE_HOSTS = '/etc/hosts';

/** The `/etc/hosts` of a shell in a node: each node whose name can be a host's, then the machine's. */
export function hostsFile({ nodes }: Plan): string {
  const lines = nodes
    .filter(({ kind, name }) => kind !== 'atm-switch' && /^[\w.-]+$/.test(name))
    .map(({ address, name }) => `${formatAddress(address)} ${name}\n`);
  return lines.join('') + (existsSync(MACHINE_HOSTS) ? readFileSync(MACHINE_HOSTS, 'utf8') : '');
}
