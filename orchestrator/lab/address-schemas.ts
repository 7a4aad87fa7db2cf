/** Schemas for the addresses that a lab may write. */
import { z } from 'zod';
import {
  type Address,
  formatPrefix,
  isLinkLocalGroup,
  isMulticast,
  networkOf,
  type Prefix,
  parseAddress,
} from '../../agents/core/address.js';
import { quote } from './words.js';

const NOT_UNICAST = 'is not for nodes: 0.0.0.0/8, 127.0.0.0/8 and all from 224.0.0.0 are reserved';

export const unicastAddress = textSchema<Address>('an address such as 192.168.1.1', (text) => {
  const address = parseAddress(text);
  return address === undefined || isUnicast(address) ? address : `${text} ${NOT_UNICAST}`;
});

export const groupAddress = textSchema<Address>('a group such as 239.1.1.1', (text) => {
  const address = parseAddress(text);
  return address === undefined ? undefined : (faultInGroup(address, text) ?? address);
});

export const subnetPrefix = textSchema<Prefix>('a subnet such as 192.168.1.0/24', (text) => {
  const [, addressText = '', lengthText] = /^(.+)\/(\d{1,2})$/.exec(text) ?? [];
  const address = parseAddress(addressText);
  const length = Number(lengthText);
  if (address === undefined) return undefined;
  if (length < 8 || length > 30) return "a subnet's prefix length is from 8 to 30";
  if (!isUnicast(address)) return `${text} ${NOT_UNICAST}`;
  const prefix = { address: networkOf(address, length), length };
  if (prefix.address === address) return prefix;
  return `${text} has host bits set; did you mean "${formatPrefix(prefix)}"?`;
});

export function faultInGroup(address: Address, text: string): string | undefined {
  if (!isMulticast(address)) {
    return `${text} is not a multicast group; groups are from 224.0.1.0 to 239.255.255.255`;
  }
  if (!isLinkLocalGroup(address)) return undefined;
  return `${text} is in 224.0.0.0/24, which no router forwards; use a group such as 239.1.1.1`;
}

function isUnicast(address: Address): boolean {
  const firstOctet = address >>> 24;
  return firstOctet !== 0 && firstOctet !== 127 && firstOctet < 224;
}

/** `read` gives the result, or a reason to refuse it, or nothing for text of another form. */
function textSchema<Output extends Address | Prefix>(
  expected: string,
  read: (text: string) => Output | string | undefined,
): z.ZodType<Output, string> {
  return z.string({ error: `expected ${expected}` }).transform((text, context) => {
    const result = read(text.trim()) ?? `expected ${expected}, found ${quote(text)}`;
    if (typeof result !== 'string') return result;
    context.addIssue({ code: 'custom', message: result });
    return z.NEVER;
  });
}
