/** A small seeded generator (sfc32). The same seed and name always give the same numbers. */
export class Random {
  private a = 0x9e3779b9;
  private b = 0x243f6a88;
  private c = 0xb7e15162;
  private counter = 1;

  /** `name` gives each user its own stream, so that one's draws never shift another's. */
  constructor(seed: number, name: string) {
    for (const character of `${seed}/${name}`) {
      this.a ^= character.codePointAt(0) ?? 0;
      this.uint32();
    }
    for (let round = 0; round < 12; round++) this.uint32();
  }

  uint32(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** Uniform from `low` up to, but not including, `high`. */
  between(low: number, high: number): number {
    return low + (this.uint32() / 2 ** 32) * (high - low);
  }
}
