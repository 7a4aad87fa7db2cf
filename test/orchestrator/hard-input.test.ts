/** Studies, agents' settings and plugins as people save and type them. Labs and imports have their own. */
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../orchestrator/agent/settings.js';
import { loadPlugin } from '../../orchestrator/plugins/load-plugin.js';
import { checkLabs } from '../../orchestrator/sweep/labs.js';
import { loadStudy } from '../../orchestrator/sweep/read-study.js';
import { runsOf } from '../../orchestrator/sweep/runs.js';
import { SAVED_FORMS, saved } from '../support/conversions.js';

function readStudy(path) {
  const study = loadStudy(path);
  checkLabs(study, runsOf(study).slice(0, 1));
  const { name, engine, confidence, measures } = study;
  return { name, engine, confidence, measures, runs: runsOf(study).map(({ id }) => id) };
}

function readSettings(path) {
  const { kind, interfaces, protocols } = loadSettings(path);
  return { kind, protocols, name: interfaces.map(({ data }) => data).join() };
}

describe.each([
  {
    kind: 'a study',
    read: readStudy,
    clean: `name: no
engine: sim
confidence: 90%
generate:
  shape: ring
  senders: 1
grid:
  links.0.rate: [10Mbit]
measures: [treeCost]
`,
    retyped: {
      capitals: [/engine|sim|grid|measures|treeCost/g, (word) => word.toUpperCase()],
      'another unit': ['90%', '90 percent'],
      anchors: ['  shape: ring', '  <<: &shape { shape: ring }'],
    },
    bare: ['10Mbit', '10'],
  },
  {
    kind: "an agent's settings",
    read: readSettings,
    clean: `kind: router
interfaces: [no]
protocols:
  igmp: { version: 2 }
  pim: { rp: 10.0.0.1, hello-period: 2s }
`,
    retyped: {
      capitals: [/kind|router|pim|rp|version/g, (word) => word.toUpperCase()],
      'another unit': ['2s', '2000 ms'],
      anchors: ['{ version: 2 }', '{ <<: &old { version: 2 } }'],
    },
    bare: ['2s', '10'],
  },
])('$kind', ({ read, clean, retyped, bare }) => {
  const meaning = (contents) => read(saved('file.yaml', contents));

  it.each(Object.entries(SAVED_FORMS))('is the same when saved with %s', (_, save) => {
    expect(meaning(save(clean))).toEqual(meaning(clean));
  });

  it.each(Object.entries(retyped))('is the same when typed with %s', (_, change) => {
    expect(meaning(clean.replace(...change))).toEqual(meaning(clean));
  });

  it.each(['no', '1'])('keeps the name %s', (name) => {
    expect(meaning(clean.replace(/\bno\b/, name)).name).toBe(name);
  });

  it.each([
    ['indented with a tab', clean.replace('\n  ', '\n\t')],
    ['is repeated', clean + clean],
    ['needs a unit', clean.replace(...bare)],
  ])('is refused with "%s"', (words, text) => {
    expect(() => meaning(text)).toThrow(words);
  });
});

describe.each([
  ['plugin.mjs', 'export default'],
  ['plugin.cjs', 'module.exports ='],
])('%s', (name, start) => {
  const text = `${start} {\n  checks: [{ key: 'x', settings: (names) => z.object({}), createJudge() {} }],\n};\n`;
  const zod = JSON.stringify(createRequire(import.meta.url).resolve('zod'));
  const head = name.endsWith('mjs')
    ? `import { z } from ${zod};`
    : `const { z } = require(${zod});`;

  it.each(Object.entries(SAVED_FORMS))(
    'saved with %s loads, or is told to be UTF-8',
    (form, save) => {
      const load = () => loadPlugin(saved(name, save(`${head}\n${text}`)));
      if (form.startsWith('UTF-16')) expect(load).toThrow('save it as UTF-8');
      else expect(load().checks).toMatchObject([{ key: 'x' }]);
    },
  );
});
