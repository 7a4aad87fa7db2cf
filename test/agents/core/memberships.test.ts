import { describe, expect, it } from 'vitest';
import { Memberships } from '../../../agents/core/memberships.js';
import {
  ANY_SOURCE,
  isMember,
  isSameFilter,
  NOT_A_MEMBER,
  wantsSource,
} from '../../../agents/core/source-filter.js';

const include = (...sources) => ({ mode: 'include', sources: new Set(sources) });
const exclude = (...sources) => ({ mode: 'exclude', sources: new Set(sources) });

describe('a source filter (RFC 9776 2)', () => {
  it.each([
    [NOT_A_MEMBER, false, []],
    [ANY_SOURCE, true, [1, 2]],
    [include(1), true, [1]],
    [exclude(1), true, [2]],
  ])('%o is a membership: %s, and wants %j', (filter, member, wanted) => {
    expect(isMember(filter)).toBe(member);
    expect([1, 2].filter((source) => wantsSource(filter, source))).toEqual(wanted);
  });

  it('equals another with the same mode and sources, in any order', () => {
    const others = [include(2, 1), exclude(1, 2), include(1), include(1, 3), include(1, 2, 3)];
    const equal = others.filter((other) => isSameFilter(include(1, 2), other));
    expect(equal).toEqual([include(2, 1)]);
  });
});

describe("a node's memberships", () => {
  it('are kept for each interface and group, until set to nothing', () => {
    const memberships = new Memberships();
    memberships.set(0, 100, ANY_SOURCE);
    memberships.set(1, 100, include(1));
    memberships.set(1, 200, exclude(2));
    memberships.set(0, 100, include());
    expect(memberships.get(0, 100)).toEqual(NOT_A_MEMBER);
    expect(memberships.get(1, 200)).toEqual(exclude(2));
    expect(memberships.ofGroup(100)).toEqual([
      { interfaceIndex: 1, group: 100, filter: include(1) },
    ]);
    expect(memberships.all().map(({ group }) => group)).toEqual([100, 200]);
  });

  it('tell listeners of real changes only, after making them', () => {
    const memberships = new Memberships();
    const heard = [];
    memberships.onChange(({ filter }) => heard.push([filter, memberships.get(0, 100)]));
    for (const filter of [include(), include(1), include(1), include()]) {
      memberships.set(0, 100, filter);
    }
    expect(heard).toEqual([
      [include(1), include(1)],
      [include(), include()],
    ]);
  });
});
