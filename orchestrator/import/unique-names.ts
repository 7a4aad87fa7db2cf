/** Hands out names that differ, by numbering those that would not. */
export class UniqueNames {
  private readonly given = new Set<string>();
  private readonly lastNumbers = new Map<string, number>();

  /** No numbered name is one of `reserved`, which may yet be asked for. */
  constructor(
    private readonly mostCharacters: number,
    private readonly separator: string,
    private readonly reserved: ReadonlySet<string> = new Set(),
  ) {}

  /** Takes the name as it is, however long, unless it has been given out. */
  claim(name: string): boolean {
    const isFree = !this.given.has(name);
    this.given.add(name);
    return isFree;
  }

  take(wanted: string): string {
    const stem = shortened(wanted, this.mostCharacters);
    if ((stem === wanted || !this.reserved.has(stem)) && this.claim(stem)) return stem;
    for (let number = (this.lastNumbers.get(stem) ?? 1) + 1; ; number++) {
      const suffix = `${this.separator}${number}`;
      const name = shortened(stem, this.mostCharacters - suffix.length) + suffix;
      if (this.reserved.has(name) || !this.claim(name)) continue;
      this.lastNumbers.set(stem, number);
      return name;
    }
  }
}

export function shortened(text: string, mostCharacters: number): string {
  return [...text.slice(0, 2 * mostCharacters)].slice(0, mostCharacters).join('');
}
