/** What has been released stays. `npm run pin` adds what is new to `pinned/`, and removes nothing. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { PROTOCOLS } from '../../agents/registry.js';
import { SETTINGS_FORM } from '../../orchestrator/agent/settings.js';
import * as library from '../../orchestrator/api/index.js';
import * as plugin from '../../orchestrator/api/plugin.js';
import { EXIT } from '../../orchestrator/cli/exit-status.js';
import { createProgram } from '../../orchestrator/cli/syntax/program.js';
import { labJsonSchema } from '../../orchestrator/lab/json-schema.js';
import { MEASURES } from '../../orchestrator/sweep/measures.js';
import { STUDY_FORM } from '../../orchestrator/sweep/read-study.js';
import { ROOT } from '../support/testbed.js';
import { declaredTypes } from './declared-types.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const keysOf = (object, prefix) => Object.keys(object ?? {}).map((key) => `${prefix} ${key}`);

const SURFACES = {
  exports: () => [
    ...keysOf(JSON.parse(read('package.json')).exports, 'path'),
    ...keysOf(JSON.parse(read('package.json')).bin, 'program'),
    ...keysOf(library, 'mcast-testbed'),
    ...keysOf(plugin, 'mcast-testbed/plugin'),
  ],
  types: () =>
    declaredTypes({ library: 'orchestrator/api/index.ts', plugin: 'orchestrator/api/plugin.ts' }),
  commands: () => [
    ...createProgram().commands.flatMap(syntaxOf),
    ...Object.entries(EXIT).map(([name, status]) => `exit ${status} ${name}`),
    ...keysOf(parse(read('action.yml')).inputs, 'action input'),
    ...keysOf(parse(read('action.yml')).outputs, 'action output'),
  ],
  keys: () => {
    const { definitions, ...lab } = labJsonSchema();
    const formKeys = ({ shape, sections }) => [...Object.keys(shape), ...sections];
    return [
      ...pathsOf(lab, 'lab'),
      ...Object.entries(definitions).flatMap(([key, schema]) => pathsOf(schema, key)),
      ...PROTOCOLS.flatMap(({ messageFields = {} }) => Object.entries(messageFields)).flatMap(
        ([type, fields]) => [`message ${type}`, ...keysOf(fields, `message ${type}`)],
      ),
      ...formKeys(STUDY_FORM).map((key) => `study.${key}`),
      ...[...MEASURES.keys()].map((name) => `study.measures = ${name}`),
      ...formKeys(SETTINGS_FORM).map((key) => `agent.${key}`),
    ];
  },
};

it.each(Object.entries(SURFACES))(
  'the public %s are all that was pinned, and no more',
  (name, list) => {
    const path = `test/promises/pinned/${name}.txt`;
    const present = new Set(list());
    const pinned = new Set(existsSync(join(ROOT, path)) ? read(path).trimEnd().split('\n') : []);
    const gone = [...pinned].filter((line) => !present.has(line));
    expect(gone, 'these were released, and must keep working').toEqual([]);
    if (process.env.TESTBED_PIN) {
      writeFileSync(join(ROOT, path), `${[...present].sort().join('\n')}\n`);
      return;
    }
    const added = [...present].filter((line) => !pinned.has(line));
    expect(added, 'these are new: to promise them for good, run "npm run pin"').toEqual([]);
  },
);

/** What a user may leave out has a line of its own, which goes if it becomes required. */
function syntaxOf(command) {
  const operands = command.registeredArguments.flatMap((argument, index) => [
    `argument ${index + 1}`,
    ...(argument.required ? [] : [`argument ${index + 1} is optional`]),
    ...(argument.variadic ? [`argument ${index + 1} repeats`] : []),
  ]);
  const flags = command.options.flatMap((option) => {
    const { long, short, required, variadic, mandatory, argChoices = [], defaultValue } = option;
    return [
      `${long}${required ? ' VALUE' : ''}${mandatory ? ' is required' : ''}`,
      ...(short ? [`${long} is ${short}`] : []),
      ...(variadic ? [`${long} takes several`] : []),
      ...argChoices.map((choice) => `${long} ${choice}`),
      ...(defaultValue ? [`${long} defaults to ${defaultValue}`] : []),
    ];
  });
  const name = `testbed ${command.name()}`;
  return [name, ...[...operands, ...flags].map((line) => `${name} ${line}`)];
}

function pathsOf(schema, path) {
  if (typeof schema !== 'object') return [];
  const { properties = {}, anyOf = [], items, additionalProperties } = schema;
  return [
    ...Object.entries(properties).flatMap(([key, inner]) => [
      `${path}.${key}`,
      ...pathsOf(inner, `${path}.${key}`),
    ]),
    ...(schema.enum ?? ('const' in schema ? [schema.const] : [])).map(
      (word) => `${path} = ${word}`,
    ),
    ...anyOf.flatMap((choice) => pathsOf(choice, path)),
    ...pathsOf(items, `${path}[]`),
    ...pathsOf(additionalProperties, `${path}.*`),
  ];
}
