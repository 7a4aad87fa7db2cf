/** Words of the lab format that this release does not act on. They are refused, never ignored. */
const PROTOCOLS = ['centre-tree'] as const;

export const NOT_YET_SUPPORTED = {
  lab: ['plugins'],
  protocol: PROTOCOLS,
  node: PROTOCOLS,
} as const satisfies Record<string, readonly string[]>;

export function notYetSupported(word: string): string {
  return `"${word}" is not yet supported`;
}
