import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { PROTOCOLS } from '../../../agents/registry.js';
import { matches } from '../../../orchestrator/checks/pattern.js';
import { fieldsOfMessage } from '../../../orchestrator/lab/message-fields.js';
import { readCapture } from '../../../orchestrator/trace/capture-reader.js';
import { Dissector } from '../../../orchestrator/trace/dissector.js';
import { simulate } from '../../support/simulate.js';
import { scratch } from '../../support/testbed.js';
import { LAB, mistakesIn, plan } from './labs.js';

const labWith = (type, where) => `${LAB}expect:\n  - packets: { type: ${type}, where: ${where} }`;
const checkOf = (where) => plan(labWith('pim.join-prune', where)).checks[0];

/** By the documented rules, src is 10.0.0.1, and rp is 10.255.0.2, 10.0.1.2 and 10.0.2.1. */
const JOIN_PRUNE = {
  upstreamNeighbour: '10.0.1.2',
  holdTimeSeconds: 210,
  groups: [
    {
      group: '239.1.1.1',
      joins: [
        { source: '10.255.0.2', wildcard: true, rpt: true },
        { source: '10.0.0.1', wildcard: false, rpt: true },
      ],
      prunes: [],
    },
    { group: '239.2.2.2', joins: [], prunes: [{ source: '10.0.0.1', rpt: false }] },
  ],
};

describe('where', () => {
  it.each([
    ['{ holdTimeSeconds: 210 }', '{ holdtimeseconds: 21 }'],
    ['{ holdTimeSeconds: { min: 210, max: 210 } }', '{ holdTimeSeconds: { max: 209 } }'],
    ['{ holdTimeSeconds: { min: 0 } }', '{ groups.maskLength: { min: 0 } }'],
    ['{ upstreamNeighbour: rp }', '{ upstreamNeighbour: r1 }'],
    ['{ upstreamNeighbour: 10.0.1.2 }', '{ upstreamNeighbour: rp, holdTimeSeconds: 1 }'],
    [
      '{ groups.joins.source: rp, groups.joins.wildcard: true }',
      '{ groups.joins.source: src, groups.joins.wildcard: true }',
    ],
    [
      '{ groups: { group: 239.2.2.2 }, groups.prunes.source: src }',
      '{ groups: { group: 239.1.1.1 }, groups.prunes.source: src }',
    ],
    ['{ groups: { group: 239.1.1.1, prunes: [] } }', '{ groups: { group: 239.1.1.1, joins: [] } }'],
    ['{ groups.joins: [{ rpt: true }, { source: rp }] }', '{ groups.joins: [{ source: rp }] }'],
    ['{ groups.prunes: [{ source: src }] }', '{ groups.joins: [{ source: rp }, { source: rp }] }'],
  ])('selects by %s, and not by %s', (like, unlike) => {
    expect(matches(JOIN_PRUNE, checkOf(like).where.pattern)).toBe(true);
    expect(matches(JOIN_PRUNE, checkOf(unlike).where.pattern)).toBe(false);
    const first = plan(labWith('pim.join-prune', like));
    expect(plan(first.resolvedYaml)).toEqual(first);
  });

  it.each([
    ['pim.hello', '{ »holdTimeSecond: 1 }', 'did you mean "holdTimeSeconds"?'],
    ['pim.hello', '{ »group: 239.1.1.1 }', 'pim.hello has no field "group"'],
    ['pim.hello', '{ »__proto__: 1 }', 'has no field'],
    ['pim.hello', '»{}', 'expected fields of pim.hello'],
    ['pim.hello', '»[a]', 'expected fields of pim.hello'],
    ['pim.hello', '{ drPriority: »high }', 'expected a whole number'],
    ['pim.hello', '{ drPriority: { min: »2, max: 1 } }', '"min" is above "max"'],
    ['pim.hello', '{ drPriority: 1, »drpriority: 2 }', 'given twice'],
    ['pim.hello', '{ ipSource: »r11 }', 'unknown node "r11"'],
    ['pim.hello', '{ ipSource: »10.0.0.256 }', "expected an address or a node's name"],
    ['pim.hello', '{ »ipSource.first: r1 }', "expected an address or a node's name"],
    ['igmp.report', '{ »records.source: src }', '"records" has no field "source"'],
    ['igmp.report', '{ records.type: »TO_EXX }', 'did you mean "TO_EX"?'],
    ['igmp.query', '{ suppress: »2 }', 'expected true or false'],
  ])('refuses for a %s %s', (type, where, words) => {
    const { marks, places, messages } = mistakesIn(labWith(type, where));
    expect(messages).toContain(words);
    expect(places, messages).toEqual(marks);
  });

  it('decides a run, and says when only the fields differ', async () => {
    // RFC 7761 4.9: Hellos go to ALL-PIM-ROUTERS. 4.11: their Holdtime is 3.5 times 30 seconds.
    const hello = (where) => `  - packets: { type: pim.hello, from: r1, where: ${where} }\n`;
    const { result } = await simulate(
      `${LAB}expect:\n${hello('{ ipSource: r1, ipDestination: 224.0.0.13, holdTimeSeconds: 105 }')}${hello('{ ipDestination: rp }')}`,
    );
    expect(result.checks[0].passed).toBe(true);
    expect(result.checks[1]).toMatchObject({
      name: 'pim.hello from r1 with ipDestination=rp',
      passed: false,
      observed: expect.stringMatching(/^0 seen, and \d+ with other fields/),
    });
  });

  it('knows each field that is decoded from real traces, by its kind', async () => {
    const seen = new Set();
    const expectKind = (value, type, path) => {
      const kind = Array.isArray(value) ? 'list' : typeof value;
      const kinds = { address: 'string', keyword: 'string', text: 'string', map: 'object' };
      expect(kinds[type?.kind] ?? type?.kind, path).toBe(kind);
      for (const [key, inner] of typeof value === 'object' ? Object.entries(value) : []) {
        if (inner !== undefined)
          expectKind(inner, type.item ?? type.fields.get(key), `${path}.${key}`);
      }
    };
    const folder = scratch();
    const lossOf = (loss) => `set-link: { link: A-DR1, loss: ${loss} }`;
    const expiring = [
      'multigrip/joins',
      'nodes.DR1.multigrip.refresh-period=100ms',
      `timeline.3={ at: 1s, ${lossOf('100%')} }`,
      `timeline.4={ at: 2200ms, ${lossOf('0%')} }`,
      'expect=[]',
    ];
    for (const [name, ...set] of [
      'igmp/version-mixing',
      'pim/assert',
      'pim/long-running-source',
      'pim/bsr-failover',
      'rsvp/filtered',
      'rsvp/guaranteed',
      'rsvp/link-failure',
      'atm/root-shortcut links.C-s2.reservable=0%',
      'atm/leaf-shortcut links.C-s2.reservable=0%',
      'atm/root-shortcut',
      'dvmrp/lost-graft',
      'ospf/designated-router links.src-a.area=1 links.a-r3.delay=50ms',
      'multigrip/new-paths nodes.by.multigrip.max-flows=0 nodes.by.multigrip.criterion=flows',
      'multigrip/joins',
      'centre-tree/take-turns',
      'centre-tree/table-1',
    ]
      .map((line) => line.split(' '))
      .concat([expiring])) {
      const { trace } = await simulate(readFileSync(`topologies/${name}.yaml`, 'utf8'), { set });
      writeFileSync(join(folder, 'trace'), trace);
      const dissector = new Dissector(PROTOCOLS);
      for await (const frame of readCapture(join(folder, 'trace'))) {
        const { kind, type, fields } = dissector.dissect(frame);
        if (kind !== 'message') continue;
        expectKind(fields, fieldsOfMessage(type), type);
        seen.add(type);
      }
    }
    // No lab can make our own agents send a Path that is refused.
    seen.add('rsvp.path-err');
    // These two pass between a router and a tool such as mrinfo.
    seen.add('dvmrp.ask-neighbours').add('dvmrp.neighbours');
    expect(seen).toEqual(new Set(PROTOCOLS.flatMap(({ messageTypes }) => messageTypes)));
  });

  it('knows the fields of every type, and the reference lists them', () => {
    const namesIn = (type) =>
      type.item
        ? namesIn(type.item)
        : [...(type.fields ?? [])].flatMap(([name, inner]) => [name, ...namesIn(inner)]);
    const spelt = (text, rows) =>
      text.replace(/\*\w+\*/g, (word) =>
        spelt(rows.find((line) => line.startsWith(`| ${word} |`)).split('|')[2], rows),
      );
    for (const type of PROTOCOLS.flatMap(({ messageTypes }) => messageTypes)) {
      const own = namesIn(fieldsOfMessage(type)).filter((name) => !name.startsWith('ip'));
      const [key] = type.split('.');
      const page = /^pim\.(bootstrap|candidate-rp)$/.test(type) ? 'pim-bootstrap' : key;
      const section = readFileSync(`docs/${page}.md`, 'utf8')
        .split('## Messages')[1]
        .split('\n## ')[0];
      const rows = section.split('\n');
      const row = ['dvmrp', 'ospf', 'centre-tree'].includes(key)
        ? section
        : spelt(
            rows.find((line) => line.startsWith('|') && line.includes(`\`${type}\``)),
            rows,
          );
      expect(own, type).not.toEqual([]);
      for (const name of own) expect(row, type).toContain(`\`${name}\``);
    }
  });
});
