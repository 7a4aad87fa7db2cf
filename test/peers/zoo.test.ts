/** Networks of the Internet Topology Zoo, from the `zoo/` of TESTBED_CORPUS. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { importLab } from '../../orchestrator/import/import.js';
import { parseLab } from '../../orchestrator/lab/load.js';
import { saved } from '../support/conversions.js';
import { simulate } from '../support/simulate.js';
import { run, testbed } from '../support/testbed.js';

const ZOO = join(process.env.TESTBED_CORPUS ?? '', 'zoo');
const HAS_ZOO = Boolean(process.env.TESTBED_CORPUS) && existsSync(ZOO);
const FILES = HAS_ZOO ? readdirSync(ZOO).filter((name) => name.endsWith('.graphml')) : [];

/** By Python's own XML reader: the number of nodes, and the ends of each edge but the self-loops. */
const COUNT = `
import json, sys, xml.etree.ElementTree as xml
root = xml.parse(sys.argv[1])
ids = [node.get('id') for node in root.iterfind('.//{*}node')]
ends = [sorted(ids.index(edge.get(end)) for end in ('source', 'target')) for edge in root.iterfind('.//{*}edge')]
print(json.dumps([len(ids), sorted(pair for pair in ends if pair[0] != pair[1])]))`;

describe.skipIf(!HAS_ZOO)('the Zoo', () => {
  test.each(FILES)('%s and its GML are one network, which passes with traffic', async (name) => {
    const path = join(ZOO, name);
    const { nodes, links } = parseLab(importLab(path).text, 'lab.yaml');
    const { stdout } = await execa('/usr/bin/python3', ['-c', COUNT, path]);
    const ends = links.map((link) => link.ends.map(({ node }) => node));
    expect([nodes.length, ends]).toEqual(JSON.parse(stdout));

    const { text } = importLab(path, { traffic: true });
    expect(importLab(path.replace(/graphml$/, 'gml'), { traffic: true }).text).toBe(text);
    const { result, failures } = await simulate(text);
    expect(failures).toEqual([]);
    const receivers = Object.values(result.flows['from-src1'].receivers);
    expect(receivers.map(({ received }) => received >= 10)).toEqual([true, true]);
  });

  test('Abilene passes on the kernel', async () => {
    const { text } = importLab(join(ZOO, 'Abilene.gml'), { traffic: true });
    expect((await run(saved('abilene.yaml', text))).failures).toEqual([]);
  });
});

// Too slow for `npm test`, as each fills a limit.
test.each([
  ['a.gml', '2,000,000 keys and values', () => `graph[${'a 1 '.repeat(1_000_001)}]`],
  ['a.graphml', '500,000 elements', () => `<graphml>${'<a/>'.repeat(500_001)}</graphml>`],
])('%s is refused past %s, in a small heap', async (name, message, contents) => {
  const env = { NODE_OPTIONS: '--max-old-space-size=300' };
  const { exitCode, stderr } = await testbed(['import', saved(name, contents())], { env });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(message)]);
});
