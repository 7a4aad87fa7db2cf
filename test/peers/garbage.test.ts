import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { expectGarbageDropped, GARBAGE, garbageLab } from '../support/garbage-lab.js';
import { cannotMark, run } from '../support/testbed.js';

describe.concurrent('on the kernel', () => {
  it.for(Object.keys(GARBAGE))(
    'garbage for %s is counted and dropped, and the flow goes on',
    async (key, { expect, skip }) => {
      const outcome = await run(garbageLab(key));
      skip(cannotMark(outcome));
      expect(outcome.result, outcome.stderr).toBeDefined();
      const lines = readFileSync(join(outcome.folder, 'events.jsonl'), 'utf8').trim().split('\n');
      const events = lines.map((line) => JSON.parse(line));
      expectGarbageDropped(key, { failures: outcome.failures, events }, expect);
    },
  );
});
