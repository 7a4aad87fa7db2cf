// biome-ignore-all lint/suspicious/noTemplateCurlyInString: a lab writes its variables this way.
import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { labJsonSchema } from '../../../orchestrator/lab/json-schema.js';
import { parseLab } from '../../../orchestrator/lab/load.js';
import { LAB, mistakesIn, plan } from './labs.js';

const withExecs = (...execs) =>
  LAB + execs.map((keys) => `  - { at: 1s, exec: { ${keys} } }\n`).join('');
const withCheck = (check) => `${withExecs('name: p, node: rx, command: [a]')}expect:\n  - ${check}`;

describe('an exec', () => {
  it("has a name by default, and starts in the lab's folder", () => {
    const text = withExecs('node: rx, command: [a, 1]', 'node: r1, command: a | b, shell: true');
    const { execs, directory } = parseLab(text, 'labs/one.yaml');
    expect(execs).toEqual([
      { index: 0, name: 'exec-1', node: 1, command: ['a', '1'] },
      { index: 1, name: 'exec-2', node: 2, command: ['sh', '-c', 'a | b'] },
    ]);
    expect(directory).toBe(resolve('labs'));
  });

  it('has the variables in its words replaced, and nothing else', () => {
    const words = ['${TESTBED_NODE}:${TESTBED_ADDRESS_R1_ON_SRC_R1}', '$TESTBED_NODE', '${HOME}'];
    const { execs } = plan(withExecs(`node: rx, command: ${JSON.stringify(words)}`));
    expect(execs[0].command).toEqual(['rx:10.0.0.2', '$TESTBED_NODE', '${HOME}']);
  });

  it('leaves a shell to read its own variables', () => {
    const { execs } = plan(withExecs('node: rx, shell: true, command: "a ${TESTBED_NONE}"'));
    expect(execs[0].command).toEqual(['sh', '-c', 'a ${TESTBED_NONE}']);
  });

  it('shares its variables with the commands of routers and containers', () => {
    const command = '[a, "${TESTBED_ADDRESS}"]';
    const set = [
      `nodes.r1.run.command=${command}`,
      'nodes.rx.image=a',
      `nodes.rx.command=${command}`,
    ];
    const [, rx, r1] = plan(LAB, ...set).nodes;
    expect([r1.program.command[1], rx.container.command[1]]).toEqual(['10.255.0.1', '10.0.2.2']);
  });

  it("leaves its host's IGMP to Linux", () => {
    const { nodes } = plan(withExecs('node: rx, command: [a]', 'node: r1, command: [a]'));
    const stacks = nodes.map(({ protocols }) => protocols[0].settings.stack);
    expect(stacks).toEqual(['agent', 'linux', 'agent', 'agent']);
  });

  it('is the same in the resolved lab, which fits the JSON Schema', () => {
    const text = `${withExecs('node: rx, command: [a, "${TESTBED_NODE}", "\\n", 010]')}expect:
      - exec: { name: exec-1 }
      - { name: mine, exec: { name: exec-1, status: [1, running], output: 5, matches: '^\\d+$' } }`;
    const first = plan(text);
    expect(first.checks).toMatchObject([
      { name: 'exec-1 succeeds', exec: 0, statuses: [0] },
      { name: 'mine', statuses: [1, 'running'], output: '5', matches: '^\\d+$' },
    ]);
    expect(plan(first.resolvedYaml)).toStrictEqual(first);
    const validator = z.fromJSONSchema(labJsonSchema());
    for (const form of [text, first.resolvedYaml]) validator.parse(parse(form));
  });

  it.each([
    ['unknown node "rz"', withExecs('node: »rz, command: [a]')],
    ['or add "shell: true"', withExecs('node: rx, command: »ping -c 1')],
    [
      'did you mean "TESTBED_ADDRESS_RX"?',
      withExecs('node: rx, command: [a, »"${TESTBED_ADRESS_RX}"]'),
    ],
    ['unknown variable "testbed_node"', withExecs('node: rx, command: [a, »"${testbed_node}"]')],
    [
      'is also called "p"',
      withExecs('name: p, node: rx, command: [a]', 'name: »p, node: rx, command: [a]'),
    ],
    [
      'put a "restart"',
      `${LAB}  - { at: 0s, crash: r1 }\n  - { at: 1s, exec: »{ node: r1, command: [a] } }`,
    ],
    ['unknown exec "q"', withCheck('exec: { name: »q }')],
    ['needs "name"', withCheck('exec: »{ status: 0 }')],
    ['takes no "during"', withCheck('exec: { name: p, »during: [0s, 1s] }')],
    ['takes no "during"', withCheck('{ exec: { name: p }, »during: [0s, 1s] }')],
    ['from 0 to 255', withCheck('exec: { name: p, status: »256 }')],
    ['from 0 to 255', withCheck('exec: { name: p, status: [0, »runing] }')],
    ['from 0 to 255', withCheck('exec: { name: p, status: »[] }')],
    ['could not be started', withCheck('exec: { name: p, status: »127 }')],
    ['would match anything', withCheck('exec: { name: p, output: »"" }')],
    ['expected a regular expression', withCheck('exec: { name: p, matches: »"(" }')],
  ])('is a mistake: %s', (words, lab) => {
    const { marks, places, messages } = mistakesIn(lab);
    expect(messages).toContain(words);
    expect(places, messages).toEqual(marks);
  });
});

describe('virtual time', () => {
  const inSim =
    (text, ...set) =>
    () =>
      parseLab(text, 'lab.yaml', { engine: 'sim', set });

  it('refuses each real program, at its place', () => {
    expect(inSim(withExecs('node: rx, command: [a]'))).toThrow(
      /^lab.yaml:15:21: "exec" .*virtual time/,
    );
    expect(inSim(LAB, 'nodes.r1.run=frr')).toThrow(/^--set nodes.r1.run=frr: "run" .*virtual time/);
    expect(inSim(LAB, 'nodes.rx.image=a')).toThrow(/^--set nodes.rx.image=a: "image"/);
  });

  it('takes our own agents, however they are isolated', () => {
    expect(inSim(LAB, 'nodes.r1.run=agent', 'isolation=process')).not.toThrow();
  });
});
