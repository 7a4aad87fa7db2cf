/** Keys of a lab that this release does not act on. They are refused, never ignored. */
export const NOT_YET_SUPPORTED: readonly string[] = ['plugins'];

export function notYetSupported(word: string): string {
  return `"${word}" is not yet supported`;
}
