import { describe, expect, it } from 'vitest';
import { InputError } from '../../../orchestrator/errors.js';
import { errorOf, itReports, JOIN, LAB, mistakesIn, NETWORK, SEND } from './labs.js';

const withNode = (line) => LAB.replace('links:', `  ${line}\nlinks:`);
const withLink = (...links) => NETWORK + links.map((link) => `  - ${link}\n`).join('');
const withProtocols = (text) => `${NETWORK}protocols: ${text}`;
const withEntry = (...entries) => LAB + entries.map((entry) => `  - ${entry}\n`).join('');
const withCheck = (check) => `${LAB}expect:\n  - ${check}`;
const withSend = (from, to) => LAB.replace(SEND, SEND.replace(from, to));

describe('the error', () => {
  it('shows the place, the line, a caret and the nearest word', () => {
    const error = errorOf(LAB.replace('[r1, rp]', '[r1, rpp]'));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toBe(
      [
        'lab.yaml:8:10: unknown node "rpp"; did you mean "rp"?',
        '    - [r1, rpp]',
        '           ^',
      ].join('\n'),
    );
  });

  it('holds mistakes of shape and of reference together, in the order of the file', () => {
    const { marks, places } = mistakesIn(`expect:
  - packets: { type: »pim.helo, link: »nowhere, min: »3, max: 1, »colour: red }
${withSend('host: src', 'host: »scr, ttl: »0')}seed: »-1`);
    expect(places).toEqual(marks);
  });

  it('shows only the part of a very long line that is around the mistake', () => {
    const { message } = errorOf(
      `{ description: ${'a'.repeat(5000)}, seed: x, nodes: { a: router }, links: [] }`,
    );
    const [, excerpt, caret] = message.split('\n');
    expect(excerpt.length).toBeLessThan(200);
    expect(excerpt.slice(caret.indexOf('^'))).toMatch(/^x, nodes/);
  });
});

describe('at the top level', () => {
  itReports([
    ['»nodes: { a: router }', 'a lab needs "links"'],
    ['»links: [[a, b]]', 'a lab needs "nodes"'],
    ['»- a', 'expected a lab'],
    ['nodes: »[a, b]\nlinks: [[a, b]]', 'each as "name: host"'],
    ['nodes: { a: host }\nlinks: »{ a: b }', 'expected a list'],
    [`${NETWORK}»timline:\n  - ${JOIN}`, 'did you mean "timeline"?'],
    [`${NETWORK}timers: »fsat`, 'did you mean "fast"?'],
    [`${NETWORK}duration: »0s`, 'longer than 0s'],
    [`${NETWORK}tags: »long`, 'expected a list'],
  ]);
});

describe('in nodes', () => {
  itReports([
    [LAB.replace('rx: host', 'rx: »hots'), 'did you mean "host"?'],
    [withNode('»lonely: host'), 'is on no link'],
    [withNode('r9: »{ pim: false }'), 'a node needs "kind"'],
    [withNode(`»${'n'.repeat(65)}: router`), 'at most 64 characters'],
    [withNode('»"a\\tb": router'), 'control character'],
    [withNode('»"": router'), 'cannot be empty'],
    [withNode('r9: { kind: router, address: »224.1.1.1 }'), 'is not for nodes'],
    [LAB.replace('rx: host', 'rx: { kind: host, »address: 10.9.9.9 }'), '"addresses" of its link'],
  ]);
});

describe('in links', () => {
  itReports([
    [withLink('»[r1]'), 'two nodes or more'],
    [withLink('[r1, »r1]'), 'on this link already'],
    [withLink('»[r1, rp]'), 'give this one a "name"'],
    [withLink('{ nodes: [rp, r1], name: »r1-rp }'), 'another name'],
    [withLink('{ nodes: [rp, r1], rate: »10 }'), 'needs a unit'],
    [withLink('{ nodes: [rp, r1], cost: »1.5 }'), 'a whole number from 1 to 65535'],
    [withLink('{ nodes: [rp, r1], reverse: { »mtu: 900 } }'), 'both ends of a veth share one'],
    [withLink('{ nodes: [rp, r1, rx], »reverse: { cost: 2 } }'), 'a LAN has no one way back'],
    [withLink('{ nodes: [rp, r1], subnet: »10.1.1.1/24 }'), 'did you mean "10.1.1.0/24"?'],
    [withLink('{ nodes: [rp, r1, rx], subnet: »10.1.1.0/30 }'), 'room for 2 nodes'],
    [withLink('{ nodes: [rp, r1], addresses: { »rx: 10.1.1.1 } }'), '"rx" is not on this link'],
    [withLink('{ nodes: [rp, r1], addresses: { rp: »10.1.1 } }'), 'expected an address'],
    [withLink('{ nodes: [rp, r1], addresses: { rp: 10.1.1.1, r1: »10.1.1.1 } }'), 'two nodes'],
    [
      withLink('{ nodes: [rp, r1], subnet: 10.1.1.0/24, addresses: { rp: »10.1.1.255 } }'),
      'use 10.1.1.1 to 10.1.1.254',
    ],
    [
      withLink(
        '{ nodes: [rp, r1], subnet: 10.1.0.0/16 }',
        '{ nodes: [rx, r1], subnet: »10.1.2.0/24 }',
      ),
      'overlaps the subnet 10.1.0.0/16',
    ],
    [
      'nodes: { a: { kind: router, address: 10.1.1.1 }, b: { kind: router, address: »10.1.1.1 } }\nlinks: []',
      'overlaps the loopback address',
    ],
    [
      'nodes: { a: host, b: host }\nlinks: [{ nodes: [a, b], subnet: 10.0.0.0/9 }, »[b, a]]',
      'no room left',
    ],
  ]);
});

describe('in protocols', () => {
  itReports([
    [withProtocols('{ »pmi: {} }'), 'did you mean "pim"?'],
    [withProtocols('{ pim: { rp: »rpp } }'), 'did you mean "rp"?'],
    [withProtocols('{ pim: { rp: »rx } }'), 'needs a router'],
    [withProtocols('{ pim: { »dr-priorty: 1 } }'), 'did you mean "dr-priority"?'],
    [withProtocols('{ pim: »rp }'), 'expected settings of pim'],
    [withProtocols('{ igmp: »false }'), 'always on'],
    [
      withProtocols('{ igmp: »{ query-interval: 2s } }'),
      'query-response-interval is "10s" by default',
    ],
    [LAB.replace('rx: host', 'rx: { kind: host, »pim: {} }'), 'does not run on a host'],
    [withNode('r9: { kind: router, igmp: { version: »4 } }'), 'expected 1, 2 or 3'],
    [
      withNode('r9: { kind: router, pim: { dr-priority: 2 } }').replace('rp: rp', 'rp: »gone'),
      'unknown node "gone"',
    ],
    [
      'nodes: { h: host, g: host }\nlinks: [[h, g]]\nprotocols: { pim: { dr-priority: »high } }',
      'found "high"',
    ],
  ]);
});

describe('in the timeline', () => {
  itReports([
    [withEntry('»{ at: 1s }'), 'needs one action'],
    [withEntry('»{ crash: r1 }'), 'needs "at"'],
    [withEntry('{ at: 1s, link-down: r1-rp, »crash: r1 }'), 'an entry of its own'],
    [withEntry('{ »at:1s, crash: r1 }'), 'a space after "at"'],
    [withEntry('{ at: 1s, link-down: »rp-r1 }'), 'did you mean "r1-rp"?'],
    [withEntry('{ at: 1s, link-down: »[r1, rp] }'), 'expected a name, found a list'],
    [withEntry('{ at: 1s, set-link: »{ link: r1-rp } }'), 'needs a value to change'],
    [withEntry('{ at: 1s, join: { host: »r1, group: 239.1.1.1 } }'), 'only a host can join'],
    [withEntry('{ at: 1s, join: { host: rx, group: »232.1.1.1 } }'), 'needs a "source"'],
    [withEntry('{ at: 1s, join: { host: rx, group: »10.1.1.1 } }'), 'not a multicast group'],
    [withEntry('{ at: 1s, leave: { host: rx, group: »224.0.0.5 } }'), 'no router forwards'],
    [
      withEntry('{ at: 1s, join: { host: rx, group: 239.1.1.1, source: [src, »r1] } }'),
      'be a source',
    ],
    [withEntry('{ at: 1s, join: { host: rx, group: 239.1.1.1, source: »[] } }'), "a host's name"],
    [
      withEntry('{ at: 1s, join: { host: rx, group: 239.1.1.1, source: src, »exclude: [rx] } }'),
      'not both',
    ],
    [withEntry('{ at: 1s, restart: »r1 }', '{ at: 2s, crash: r1 }'), 'has not crashed'],
    [`${withSend('send: {', 'send: »{')}  - { at: 0.5s, crash: src }`, 'crashed at 500ms'],
    [`${withEntry('{ at: »7s, crash: r1 }')}duration: 6s`, "7s is after the run's end"],
    [`${withSend('4s', '»4s')}duration: 4s`, 'ends at 5s'],
    [withEntry(SEND.replace('video', '»video')), 'also called "video"'],
    [withSend('src', '»r1'), 'only a host can send'],
    [withSend('239.1.1.1', '»src'), 'is the sender'],
    [withSend('239.1.1.1', '»10.0.2.2'), "or a host's name"],
    [withSend('4s', '4s, size: »47'), 'from 48 to 65535, found "47"'],
    [withSend('4s', '4s, size: »65536'), 'found "65536"'],
    [withSend('100pps', '»1000Mpps'), 'at most 1,000,000,000 packets'],
  ]);
});

describe('in checks', () => {
  itReports([
    [withCheck('delivery: { flow: »vidoe, host: rx }'), 'did you mean "video"?'],
    [withCheck('delivery: { flow: video, host: »src }'), 'never joins 239.1.1.1'],
    [
      withCheck('delivery: { flow: video, host: »rx }').replace('1.1.1 }', '1.1.1, exclude: src }'),
      'for the source of "video"',
    ],
    [
      withCheck('delivery: { flow: video, host: »src }').replace('to: 239.1.1.1', 'to: rx'),
      'is not where "video" goes',
    ],
    [
      withCheck('delivery: { flow: video, host: rx, min-received: »2, max-received: 1 }'),
      'above "max-received"',
    ],
    [withCheck('delivery: { flow: video, host: rx, during: »[5s, 6s] }'), 'misses "video"'],
    [withCheck('tree: { flow: video, links: [], during: »[0s, 1s] }'), 'sent from 1s to 5s'],
    [withCheck('tree: { flow: video, links: [»src-r2] }'), 'did you mean "src-r1"?'],
    [withCheck('tree: { flow: video, links: [src-r1, »src-r1] }'), 'listed twice'],
    [withCheck('packets: { type: »pim.regster }'), 'did you mean "pim.register"?'],
    [`${NETWORK}expect: [packets: { type: »pim.hello, max: 0 }]`, 'no node runs pim'],
    [withCheck('packets: { type: pim.hello, link: src-r1, from: »rp }'), 'is not on the link'],
    [withCheck('packets: { type: pim.hello, min: »2, max: 1 }'), 'above "max"'],
    [withCheck('packets: { type: pim.hello, during: »[2s, 7s] }'), "after the run's end at 6s"],
    [withCheck('packets: { type: pim.hello, during: »[2s, 2s] }'), 'window is empty'],
    [withCheck('{ name: a, packets: { type: pim.hello, »name: b } }'), 'given twice'],
    [withCheck('»{ name: a }'), 'needs one check'],
  ]);
});

describe('what follows from a mistake is not reported', () => {
  const checked = `${LAB}expect:
  - delivery: { flow: video, host: rx, during: [1s, 6s] }
  - packets: { type: pim.hello, link: rp-rx, from: rx }`;
  itReports([
    [checked.replace('[rp, rx]', '[rp, »rxx]'), 'unknown node "rxx"'],
    [checked.replace('[rp, rx]', '[rp, »receiver]'), 'unknown node "receiver"'],
    [checked.replace('[rp, rx]', '»rp rx'), 'a list of nodes'],
    [checked.replace('rp: router', 'rp: »ruoter'), 'found "ruoter"'],
    [checked.replace('host: rx, group', 'host: »rz, group'), 'unknown node "rz"'],
    [checked.replace('join:', '»subscribe:'), 'unknown key "subscribe"'],
    [checked.replace('send:', '»transmit:'), 'unknown key "transmit"'],
    [checked.replace('flow: video, host: src', '»flwo: video, host: src'), 'unknown key "flwo"'],
    [checked.replace('for: 4s', 'for: »4'), 'found "4"'],
    [`${checked}\nduration: »long`, 'found "long"'],
    [withEntry('{ at: 1s, crash: »r11 }', '{ at: 2s, restart: r1 }'), 'unknown node "r11"'],
    [withLink('{ nodes: [rp, r1], rate: &r »5 }', '{ nodes: [rx, r1], rate: *r }'), 'found "5"'],
  ]);
});
