import type { Clock, Timer } from '../core/ports.js';

/** A map whose entries go unless they are set again in time. */
export class SoftMap<Key, Value> {
  private readonly held = new Map<Key, { readonly value: Value; readonly timer: Timer }>();

  constructor(
    private readonly clock: Clock,
    private readonly name: string,
    private readonly onExpiry: () => void,
  ) {}

  get size(): number {
    return this.held.size;
  }

  get(key: Key): Value | undefined {
    return this.held.get(key)?.value;
  }

  keys(): Key[] {
    return [...this.held.keys()];
  }

  /** The one that was set last comes last. */
  values(): Value[] {
    return Array.from(this.held.values(), ({ value }) => value);
  }

  set(key: Key, value: Value, holdTimeSeconds: number): void {
    const timer = this.held.get(key)?.timer ?? this.clock.timer(this.name, () => this.expire(key));
    this.held.delete(key);
    this.held.set(key, { value, timer });
    timer.start(holdTimeSeconds * 1000);
  }

  delete(key: Key): void {
    this.held.get(key)?.timer.stop();
    this.held.delete(key);
  }

  deleteIf(isGone: (value: Value, key: Key) => boolean): void {
    for (const [key, { value }] of this.held) if (isGone(value, key)) this.delete(key);
  }

  private expire(key: Key): void {
    this.held.delete(key);
    this.onExpiry();
  }
}
