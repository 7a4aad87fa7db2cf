/** Matches an agent's settings with what the machine has. */
import { type Address, formatAddress } from '../../agents/core/address.js';
import { advice, quote } from '../lab/words.js';
import type { SystemInterface } from '../linux/network-view.js';
import type { AgentSettings } from './settings.js';

const LOOPBACK_NETWORK = 127;

export interface ChosenInterface {
  readonly ifindex: number;
  readonly name: string;
  readonly address: Address;
  readonly prefixLength: number;
  mtu: number;
  up: boolean;
}

/** Those that have an IPv4 address now, in the order of the settings or else of the kernel. */
export function chooseInterfaces(
  settings: AgentSettings,
  all: readonly SystemInterface[],
): ChosenInterface[] {
  const wanted =
    settings.interfaces?.flatMap(({ data }) => all.filter(({ name }) => name === data)) ??
    all.filter(({ canMulticast, isLoopback }) => canMulticast && !isLoopback);
  return wanted.flatMap(({ ifindex, name, mtu, up, addresses: [primary] }) =>
    primary ? [{ ifindex, name, mtu, up, ...primary }] : [],
  );
}

/** A router that the protocols' settings name must know itself by that address. */
export function chooseAddress(
  settings: AgentSettings,
  all: readonly SystemInterface[],
  first: ChosenInterface,
): Address {
  if (settings.kind === 'host') return first.address;
  const loopbacks = addressesOf(all.filter(({ isLoopback }) => isLoopback));
  return (
    settings.address?.data ??
    addressesOf(all).find((address) => settings.namedRouters.has(address)) ??
    loopbacks.find((address) => address >>> 24 !== LOOPBACK_NETWORK) ??
    first.address
  );
}

/** Throws an `InputError` if the settings name an interface or an address that is not here. */
export function refuseWhatIsAbsent(settings: AgentSettings, all: readonly SystemInterface[]): void {
  const { interfaces = [], address, problems } = settings;
  const names = all.filter(({ isLoopback }) => !isLoopback).map(({ name }) => name);
  for (const { data: name, place } of interfaces) {
    const found = all.find((candidate) => candidate.name === name);
    if (!found) {
      const remedy = names.length > 0 ? advice(name, names) : '';
      problems.add(place, `this machine has no interface ${quote(name)}${remedy}`);
    } else if (found.isLoopback) {
      problems.add(place, `${quote(name)} is the loopback interface, which has no neighbours`);
    }
  }
  if (address && !addressesOf(all).includes(address.data)) {
    const text = formatAddress(address.data);
    const remedy = `add it with "ip address add ${text}/32 dev lo"`;
    problems.add(address.place, `${text} is not an address of this machine; ${remedy}`);
  }
  if (!problems.isEmpty) throw problems.toError();
}

function addressesOf(interfaces: readonly SystemInterface[]): Address[] {
  return interfaces.flatMap(({ addresses }) => addresses.map(({ address }) => address));
}
