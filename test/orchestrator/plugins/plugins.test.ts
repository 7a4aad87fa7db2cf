import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { buildLab } from '../../../orchestrator/api/index.js';
import { ROOT, scratch } from '../../support/testbed.js';

const built = (path) => JSON.stringify(pathToFileURL(join(ROOT, 'dist', path)));

/** All on the first line, so that a plugin's own text starts on its second. */
const PRELUDE = [
  `import { z } from ${built('orchestrator/api/plugin.js')};`,
  'const agent = { start() {}, tables: () => ({}) };',
  "const toy = { key: 'toy', runsOn: ['router'], settings: () => z.object({}), createAgent: () => agent };",
  "const talker = { ...toy, ipProtocol: 253, messageFields: { 'toy.hi': {} }, describe: () => ({ ok: true, value: { type: 'toy.hi', fields: {} } }),",
  'createAgent: ({ packets }) => ({ ...agent, start: () => packets.send({ interfaceIndex: 0, destination: 0xe0000001, protocol: 253, ttl: 1, payload: Uint8Array.of(1) }) }) };',
  "const finding = { passed: true, expected: 'anything', observed: 'something' };",
  "const probe = { key: 'probe', settings: () => z.object({}), createJudge: () => ({ conclude: () => finding }) };",
  "const boom = () => { throw new Error('boom'); };",
].join(' ');

const labText = (rest, plugin = './p.mjs') => `nodes: { h: host, r: router, rx: host }
links: [[h, r], [r, rx]]
plugins:
  - ${plugin}
timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: f, host: h, to: 239.1.1.1, rate: 10pps, for: 1s } }
${rest}`;

function folderWith(files) {
  const directory = realpathSync(scratch());
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
  return directory;
}

const labWith = (source, rest = '') =>
  buildLab(labText(rest), { directory: folderWith({ 'p.mjs': `${PRELUDE}\n${source}` }) });
const protocol = (text) => `export default { protocols: [${text}] };`;
const check = (text) => `export default { checks: [${text}] };`;
const simulate = (lab) => lab.run({ engine: 'sim', out: scratch() });
const failuresOf = async (lab) => (await simulate(lab)).result.checks.filter((c) => !c.passed);

function problemsOf(load) {
  try {
    load();
  } catch (error) {
    return error.problems ?? error;
  }
  return [];
}

const atLine = (line, text) => [
  expect.objectContaining({ line, message: expect.stringMatching(text) }),
];

describe('a plugin that cannot be used is a mistake at its line', () => {
  it.for([
    ['./none.mjs', 'there is no file .*none.mjs'],
    ['p.mjs', 'for the file, write "./p.mjs"'],
    ['absent-package', 'no such package can be imported from'],
    ['{ a: b }', "expected a plugin's path or package name, found a map"],
  ])('%s', ([entry, text]) => {
    const directory = folderWith({ 'p.mjs': '' });
    expect(problemsOf(() => buildLab(labText('', entry), { directory }))).toEqual(atLine(4, text));
  });

  it.for([
    ['export default {;', 'loading it threw SyntaxError.*p.mjs:2'],
    ['null.length;', 'loading it threw TypeError.*p.mjs:2'],
    ["import 'mcast-testbed/plugin';", 'not installed in its project'],
    [`await 1; ${protocol('toy')}`, 'top-level await'],
    ['export const other = 1;', 'expected "export default'],
    ['export default toy;', 'expected "export default'],
    [protocol('{ ...toy, createAgent: 1 }'), 'protocols\\[0\\].createAgent: expected a function'],
    [protocol("{ ...toy, key: 'My Toy' }"), 'key: expected lower-case'],
    [protocol("{ ...toy, key: 'pim' }"), '"pim" takes the key of a built-in protocol'],
    [protocol("{ ...toy, key: 'kind' }"), "takes the key of a node's setting"],
    [protocol('toy, toy'), 'takes the key of another protocol'],
    [protocol('{ ...toy, ipProtocol: 253 }'), 'needs ipProtocol, messageFields and describe'],
    [protocol("{ ...talker, key: 'other' }"), '"toy.hi" must start with "other."'],
    [protocol('{ ...toy, settings: () => ({}) }'), 'must give a z.object'],
    [protocol('{ ...toy, defaults: boom }'), 'the defaults of toy threw Error: boom.*p.mjs:1'],
    [protocol('{ ...toy, settings: () => z.object({}).refine(boom) }'), 'settings threw.*boom'],
    [check("{ ...probe, key: 'tree' }"), '"tree" takes the key of a built-in check'],
  ])('%s', ([source, text]) => {
    expect(problemsOf(() => labWith(source, 'protocols: { toy: }'))).toEqual(atLine(4, text));
  });
});

describe("a mistake in a plugin's settings is told like any other", () => {
  const source = `export default {
    protocols: [{ ...toy, settings: () => z.object({ n: z.int().transform((n) => n || boom) }) }],
    checks: [{ ...probe, settings: ({ link }) => z.object({ link }) }],
  };`;
  it.for([
    ['protocols: { toy: { n: x } }', 'expected a whole number'],
    ['protocols: { toy: { n: 0 } }', 'must make plain data'],
    ['expect: [probe: { link: h-rr }]', 'unknown link "h-rr"; did you mean "h-r"'],
    ['expect: [probe: {}]', '"probe" needs "link"'],
  ])('%s', ([rest, text]) => {
    expect(problemsOf(() => labWith(source, rest))).toEqual(atLine(8, text));
  });
});

describe('a plugin that throws during a run fails it, with the place', () => {
  it.for([
    ['{ ...toy, createAgent: boom }', 'no agent fault', 'r: toy, on creation: boom .*p.mjs:1'],
    ['{ ...toy, createAgent() {} }', 'no agent fault', 'must return an agent'],
    ['{ ...toy, createAgent: () => ({ ...agent, tables: boom }) }', 'no agent fault', 'on tables'],
    ['{ ...toy, createAgent: () => ({ ...agent, waitingFor: boom }) }', 'no agent fault', 'boom'],
    ['{ ...toy, createAgent: () => ({ ...agent, tables: () => 1n }) }', 'no agent fault', 'BigInt'],
    ['{ ...toy, createAgent: (p) => p.events.emit({ n: 1n }) }', 'no agent fault', 'BigInt.*mjs:2'],
    ['{ ...talker, describe: boom }', 'no malformed message', 'describe threw Error: boom'],
    ['{ ...talker, describe() {} }', 'no malformed message', 'describe must return'],
  ])('%s', async ([source, name, text]) => {
    expect(await failuresOf(labWith(protocol(source), 'protocols: { toy: }'))).toMatchObject([
      { name, observed: expect.stringMatching(text) },
    ]);
  });

  it.for([
    ['({ packet: boom, conclude: () => finding })', 'it threw Error: boom .*p.mjs:1'],
    ['({ conclude: () => true })', 'did not return'],
  ])('%s', async ([judge, text]) => {
    const lab = labWith(check(`{ ...probe, createJudge: () => ${judge} }`), 'expect: [probe: {}]');
    expect(await failuresOf(lab)).toMatchObject([{ observed: expect.stringMatching(text) }]);
  });
});

it("tells a check of the frames in its window, and of the start-up's without one", async () => {
  const source = `export default { protocols: [talker], checks: [{ ...probe, createJudge() {
    const frames = [];
    return {
      message: (message) => message.type === 'toy.hi' && frames.push(message),
      packet: (packet) => frames.push(packet),
      conclude: () => ({ ...finding, passed: false, observed: String(frames.length), frames }),
    };
  } }] };`;
  const rest = 'protocols: { toy: }\nexpect: [probe: {}, probe: { during: [1500ms, 2s] }]';
  const [whole, late] = await failuresOf(labWith(source, rest));
  expect([whole.observed, late.observed]).toEqual(['11', '5']);
  expect(whole.frames[0].atMs).toSatisfy((ms) => ms < 0 && Number.isFinite(ms));
  expect(late.frames[0]).toMatchObject({ link: 'h-r', atMs: 1500 });
});

it("keeps one lab's plugins from another, even under the same key", async () => {
  const rest = 'protocols: { toy: }';
  const labs = [labWith(protocol('talker'), rest), labWith(protocol('toy'), rest)];
  const runs = await Promise.all(labs.map(simulate));
  expect(runs.map(({ result }) => result.messages['toy.hi'])).toEqual([1, undefined]);
  expect(problemsOf(() => buildLab(labText(rest, '').replace('  - \n', '')))).toEqual(
    atLine(7, 'unknown key "toy"'),
  );
});

it('finds a package from the folder of the lab, by its "import" condition', async () => {
  const directory = folderWith({
    'node_modules/toys/package.json': JSON.stringify({ exports: { import: './main.mjs' } }),
    'node_modules/toys/main.mjs': `${PRELUDE}\n${protocol('talker')}`,
  });
  const run = await simulate(buildLab(labText('protocols: { toy: }', 'toys'), { directory }));
  expect(await run.messages({ type: 'toy.hi' })).toMatchObject([{ from: 'r', link: 'h-r' }]);
});

it('runs a changed copy of one of our protocols, whose messages we decode', async () => {
  const withCopy = (createAgent) =>
    labWith(
      `import { pim } from ${built('agents/pim/index.js')};
      ${protocol(`{ ...pim, key: 'copy', createAgent: ${createAgent} }`)}`,
      `protocols: { copy: { rp: r } }
expect: [packets: { type: pim.hello }, delivery: { flow: f, host: rx }]`,
    );
  const planted = `(ports, settings) =>
    pim.createAgent({ ...ports, forwarding: { ...ports.forwarding, transmit() {} } }, settings)`;
  expect(await failuresOf(withCopy('pim.createAgent'))).toEqual([]);
  expect(await failuresOf(withCopy(planted))).toMatchObject([{ name: 'f reaches rx' }]);
});
