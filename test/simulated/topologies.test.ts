import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { allTopologies } from '../support/labs.js';
import { simulate } from '../support/simulate.js';

it.for(allTopologies())('$name passes in virtual time', async ({ path }) => {
  expect((await simulate(readFileSync(path, 'utf8'))).failures).toEqual([]);
});
