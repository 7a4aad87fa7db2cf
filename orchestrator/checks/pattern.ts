import type { Json } from '../../agents/core/ports.js';
import type { Pattern } from '../lab/plan.js';

/** A field that the message leaves out matches nothing. */
export function matches(value: Json | undefined, pattern: Pattern): boolean {
  switch (pattern.type) {
    case 'one-of':
      return pattern.values.some((wanted) => wanted === value);
    case 'range':
      return typeof value === 'number' && value >= pattern.min && value <= pattern.max;
    case 'contains':
      return Array.isArray(value) && value.some((item) => matches(item, pattern.item));
    case 'exactly':
      return Array.isArray(value) && pairOff(value, pattern.items);
    case 'fields': {
      const fields = new Map(typeof value === 'object' ? Object.entries(value ?? {}) : []);
      return Object.entries(pattern.fields).every(([key, inner]) =>
        matches(fields.get(key), inner),
      );
    }
  }
}

/** Whether each pattern can have an item of its own, with none left: a matching, by Kuhn's method. */
function pairOff(items: readonly Json[], patterns: readonly Pattern[]): boolean {
  const holders = new Map<number, Pattern>();
  const seat = (pattern: Pattern, tried: Set<number>): boolean =>
    items.some((item, index) => {
      if (tried.has(index) || !matches(item, pattern)) return false;
      const holder = holders.get(index);
      tried.add(index);
      if (holder !== undefined && !seat(holder, tried)) return false;
      holders.set(index, pattern);
      return true;
    });
  return items.length === patterns.length && patterns.every((pattern) => seat(pattern, new Set()));
}
