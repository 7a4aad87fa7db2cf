/** An IPv4 address as an unsigned 32-bit number, so that addresses compare and key maps. */
export type Address = number;

export interface Prefix {
  readonly address: Address;
  readonly length: number;
}

const DOTTED_QUAD = /^(0|[1-9]\d{0,2})(\.(0|[1-9]\d{0,2})){3}$/;

export function parseAddress(text: string): Address | undefined {
  if (!DOTTED_QUAD.test(text)) return undefined;
  const octets = text.split('.').map(Number);
  if (octets.some((octet) => octet > 255)) return undefined;
  return octets.reduce((sum, octet) => sum * 256 + octet, 0);
}

/** For addresses written in the source, where a typing mistake is a bug. */
export function address(text: string): Address {
  const parsed = parseAddress(text);
  if (parsed === undefined) throw new Error(`${text} is not an IPv4 address`);
  return parsed;
}

export function formatAddress(value: Address): string {
  return `${value >>> 24}.${(value >>> 16) & 255}.${(value >>> 8) & 255}.${value & 255}`;
}

/** Reads `10.0.0.0/8`. Host bits must be zero. */
export function parsePrefix(text: string): Prefix | undefined {
  const [, addressText = '', lengthText] = /^(.+)\/(\d{1,2})$/.exec(text) ?? [];
  const base = parseAddress(addressText);
  const length = Number(lengthText);
  if (base === undefined || length > 32 || networkOf(base, length) !== base) return undefined;
  return { address: base, length };
}

export function formatPrefix(prefix: Prefix): string {
  return `${formatAddress(prefix.address)}/${prefix.length}`;
}

export function networkOf(value: Address, prefixLength: number): Address {
  return prefixLength === 0 ? 0 : (value & (-1 << (32 - prefixLength))) >>> 0;
}

export function subnetOf(own: { address: Address; prefixLength: number }): Prefix {
  return { address: networkOf(own.address, own.prefixLength), length: own.prefixLength };
}

export function maskOf(prefixLength: number): Address {
  return networkOf(0xffff_ffff, prefixLength);
}

/** Counts the mask's leading ones. */
export function prefixLengthOf(mask: Address): number {
  return Math.clz32(~mask);
}

export function prefixContains(prefix: Prefix, value: Address): boolean {
  return networkOf(value, prefix.length) === prefix.address;
}

/** As a signed number, a group's address is one that a Map can hash without allocating it. */
export function mapKeyOf(value: Address): number {
  return value | 0;
}

export function isMulticast(value: Address): boolean {
  return value >>> 28 === 0xe;
}

/** 224.0.0.0/24, which no router forwards. */
export function isLinkLocalGroup(value: Address): boolean {
  return value >>> 8 === 0xe00000;
}

/** 232.0.0.0/8, the source-specific range. */
export function isSourceSpecificGroup(value: Address): boolean {
  return value >>> 24 === 232;
}
