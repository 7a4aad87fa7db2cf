export const hex = (text) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));

/** The one's complement sum of 16-bit words, as the remainder of one long number by 65535. */
export function hasValidChecksum(bytes) {
  const digits = Buffer.from(bytes).toString('hex') + (bytes.length % 2 ? '00' : '');
  const whole = BigInt(`0x0${digits}`);
  return whole > 0n && whole % 0xffffn === 0n;
}
