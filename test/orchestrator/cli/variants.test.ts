import { expect, it } from 'vitest';
import { variantsOf } from '../../../orchestrator/cli/variants.js';

it('makes a run of each combination, and splits values only at their outer commas', () => {
  const variants = variantsOf('PIM, dvmrp', ['a=[1s, 2s], { b: 1, c: 2 }', 'd="x,y"']);
  expect(variants.map(({ name }) => name)).toEqual([
    'pim a=[1s, 2s] d="x,y"',
    'pim a={ b: 1, c: 2 } d="x,y"',
    'dvmrp a=[1s, 2s] d="x,y"',
    'dvmrp a={ b: 1, c: 2 } d="x,y"',
  ]);
});

it.for([
  ['did you mean "mospf"?', 'pim,mosfp', []],
  ['expected key.path=a,b', undefined, ['seed']],
  ['expected key.path=a,b', undefined, ['seed=']],
  ['expected key.path=a,b', undefined, ['seed=1,,2']],
  ['is given twice', undefined, ['seed=1', 'seed=2']],
  ['That makes 125 runs', undefined, ['a', 'b', 'c'].map((key) => `${key}=1,2,3,4,5`)],
])('refuses with "%s"', ([message, protocols, varied]) => {
  expect(() => variantsOf(protocols, varied)).toThrow(message);
});
