/** What a lab may hold. Past one of these, the refusal is quick and names it. */
export const LIMITS = {
  fileBytes: 16 * 1024 * 1024,
  /** Keys, values, punctuation marks and spaces. The YAML parser's memory grows with these. */
  tokens: 2_000_000,
  nesting: 32,
  /** In one list or map. */
  items: 100_000,
  /** Keys and values that aliases and merge keys add. */
  aliasedValues: 1_000_000,
  nameCharacters: 64,
  nodes: 20_000,
  links: 25_000,
  flows: 100_000,
  /** Of all flows together. */
  packets: 1_000_000_000,
  workloads: 100,
  /** Of all workloads together. With these two, a run folder's `lab.yaml` stays within `tokens`. */
  sessions: 5000,
  /** One for each session and each sender that it reserves for. */
  sessionRequests: 100_000,
  /** A JSON file of a run or a study. Node holds no longer text, so we write none larger. */
  storedBytes: 512 * 1024 * 1024,
  /** Reading stops after this many mistakes. */
  problems: 500,
} as const;

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
