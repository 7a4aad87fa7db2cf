import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { findLabs } from '../../../orchestrator/lab/find-labs.js';
import { labJsonSchema } from '../../../orchestrator/lab/json-schema.js';
import { loadLab } from '../../../orchestrator/lab/load.js';
import { LAB } from './labs.js';

const schema = JSON.parse(JSON.stringify(labJsonSchema()));
const validator = z.fromJSONSchema(schema);

function* propertiesIn(part) {
  if (typeof part !== 'object' || part === null) return;
  yield* Object.entries(part.properties ?? {});
  for (const inner of Object.values(part)) yield* propertiesIn(inner);
}

describe('the JSON Schema', () => {
  it('accepts every lab of the repository, as written and as resolved', () => {
    for (const path of findLabs(['topologies'])) {
      for (const text of [readFileSync(path, 'utf8'), loadLab(path).resolvedYaml]) {
        expect(validator.safeParse(parse(text, { merge: true })).error, path).toBeUndefined();
      }
    }
  });

  it.each([
    ['rx: host', 'rx: hots'],
    ['rp: rp', 'rq: rp'],
    ['group:', 'grope:'],
    ['for: 4s', 'for: 4s, ttl: 256'],
    ['[r1, rp]', '{ nodes: [r1, rp], reverse: { mtu: 900 } }'],
  ])('refuses "%s" changed to "%s"', (from, to) => {
    expect(validator.safeParse(parse(LAB)).success).toBe(true);
    expect(validator.safeParse(parse(LAB.replace(from, to))).success).toBe(false);
  });

  it('describes every key', () => {
    const properties = [...propertiesIn(schema)];
    expect(properties.map(([key]) => key)).toContain('dr-priority');
    expect(properties.filter(([, { description, $ref }]) => !description && !$ref)).toEqual([]);
  });

  it("has no key of the lab's own that the reference leaves out", () => {
    const reference = ['labs', 'rsvp', 'atm']
      .map((page) => readFileSync(`docs/${page}.md`, 'utf8'))
      .join();
    const keys = [...propertiesIn({ ...schema, definitions: {} })].map(([key]) => key);
    expect(keys.filter((key) => !reference.includes(`\`${key}\``))).toEqual([]);
  });
});
