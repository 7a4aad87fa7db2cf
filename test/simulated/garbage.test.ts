import { expect, it } from 'vitest';
import { expectGarbageDropped, GARBAGE, garbageLab } from '../support/garbage-lab.js';
import { simulate } from '../support/simulate.js';

it.each(Object.keys(GARBAGE))(
  'garbage for %s is counted and dropped, and the flow goes on',
  async (key) => {
    expectGarbageDropped(key, await simulate(garbageLab(key)), expect);
  },
);
