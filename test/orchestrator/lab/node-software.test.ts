import { describe, expect, it } from 'vitest';
import { LAB, mistakesIn, NETWORK, plan } from './labs.js';

const HOSTILE = ['a b', `"it's"`, '$(touch x)', 'one\ntwo', '', '007', 'no', '--'];
const nodeOf = (name, ...set) => plan(LAB, ...set).nodes.find((node) => node.name === name);
const stackOf = (name, ...set) => nodeOf(name, ...set).protocols[0].settings.stack;

describe('what runs on a node', () => {
  it('is our agents, in the shared process, by default', () => {
    expect(nodeOf('r1')).toMatchObject({
      program: undefined,
      container: undefined,
      isolation: 'shared',
    });
  });

  it('is set through the shorthand, and set back', () => {
    expect(nodeOf('r1', 'nodes.r1.run=FRR').program).toEqual({ type: 'frr' });
    expect(nodeOf('r1', 'nodes.r1.run=pimd', 'nodes.r1.run=agent').program).toBeUndefined();
  });

  it('keeps each word of a command as it was written', () => {
    const command = ['daemon', ...HOSTILE];
    const set = `nodes.r1.run.command=${JSON.stringify(command)}`;
    expect(nodeOf('r1', set).program).toEqual({ type: 'command', command });
    expect(nodeOf('rx', 'nodes.rx.image=a', 'nodes.rx.command=[sleep, 010]').container).toEqual({
      image: 'a',
      command: ['sleep', '010'],
    });
  });

  it('hands a text to sh when asked to', () => {
    const { program } = nodeOf('r1', 'nodes.r1.run={ command: a | b, shell: true }');
    expect(program.command).toEqual(['sh', '-c', 'a | b']);
  });

  it("takes the lab's isolation unless it has its own, or runs no agent", () => {
    const set = ['isolation=process', 'nodes.src.isolation=shared', 'nodes.r1.run=frr'];
    const isolations = (...more) => plan(LAB, ...set, ...more).nodes.map((node) => node.isolation);
    expect(isolations()).toEqual(['shared', 'process', 'shared', 'process']);
    expect(isolations('nodes.rp.image=a')[3]).toBe('shared');
  });

  it("leaves a container host's IGMP to Linux, unless the lab says otherwise", () => {
    const image = 'nodes.rx.image=a';
    expect([stackOf('rx', image), stackOf('src', image)]).toEqual(['linux', 'agent']);
    expect(stackOf('rx', image, 'nodes.rx.igmp.version=2')).toBe('linux');
    expect(stackOf('rx', image, 'nodes.rx.igmp.stack=agent')).toBe('agent');
    expect(stackOf('rx', image, 'protocols.igmp.stack=agent')).toBe('agent');
    expect(nodeOf('rx', image, 'nodes.rx.igmp=false').protocols).toEqual([]);
  });

  it("may send any type of message, if it is a user's program", () => {
    const lab = `${NETWORK}expect: [packets: { type: pim.hello }]`;
    expect(() => plan(lab)).toThrow('no node runs pim');
    expect(plan(lab, 'nodes.r1.run.command=[daemon]').checks).toHaveLength(1);
  });

  it('is the same in the resolved lab', () => {
    const first = plan(
      LAB,
      'requirement="RFC 7761 4.3.1: Hellos"',
      'isolation=process',
      'nodes.src={ kind: host, image: "a/b:1", command: "x; y", shell: true, isolation: shared }',
      `nodes.r1.run.command=${JSON.stringify(['daemon', ...HOSTILE])}`,
      'nodes.rp.run=frr',
    );
    expect(first.requirement).toBe('RFC 7761 4.3.1: Hellos');
    expect(plan(first.resolvedYaml)).toEqual(first);
  });

  it.each([
    ['kind: host, »run: frr', '"run" is for a router'],
    ['kind: router, run: »fr', 'did you mean "frr"?'],
    ['kind: router, run: »[daemon]', 'or { command: [...] }, found a list'],
    ['kind: router, run: »{}', '"run" needs "command"'],
    ['kind: router, »run: frr, image: a', '"run" or "image", not both'],
    ['kind: router, »command: [a]', 'use "run: { command: [...] }"'],
    ['kind: host, »command: [a]', 'use an "exec"'],
    ['kind: host, image: a, »shell: true', '"shell" goes beside a "command"'],
    ['kind: host, image: »"a b"', "expected an image's name"],
    ['kind: host, image: »a/../b', "expected an image's name"],
    ['kind: host, image: a, command: »sleep 1', 'or add "shell: true"'],
    ['kind: host, image: a, command: »[a], shell: true', 'one text, not a list'],
    ['kind: host, image: a, command: »[]', 'expected a list of words'],
    ['kind: host, image: a, command: »{ a: b }', 'expected a list of words'],
    ['kind: host, image: a, command: »[""]', "starts with a program's name"],
    ['kind: host, image: a, command: [a, »[b]]', 'expected a word'],
    ['kind: host, image: a, command: [a, »"b\\0"]', 'NUL'],
    ['kind: host, image: a, command: »"b\\0", shell: true', 'NUL'],
    ['kind: host, isolation: »thread', 'expected shared or process'],
  ])('is a mistake as { %s }', (keys, words) => {
    const { marks, places, messages } = mistakesIn(
      LAB.replace('rx: host', `rx: { ${keys} }`).replace(/timeline:.*/s, ''),
    );
    expect(messages).toContain(words);
    expect(places, messages).toEqual(marks);
  });
});
