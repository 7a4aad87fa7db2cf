/** What a lab may hold. Past one of these, the refusal is quick and names it. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  /** Keys, values and punctuation marks. The YAML parser's memory grows with these. */
  tokens: 1_500_000,
  nesting: 32,
  /** Keys and values that aliases and merge keys add. */
  aliasedValues: 1_000_000,
  nameCharacters: 64,
  nodes: 20_000,
  /** As many as 10.0.0.0/9 has /24 subnets. */
  links: 32_768,
  /** Of all flows together. */
  packets: 1_000_000_000,
  /** Reading stops after this many mistakes. */
  problems: 500,
} as const;

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
