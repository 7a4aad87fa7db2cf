/** Mininet 2.3, as Debian installs it for its own Python. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { exportLab } from '../../orchestrator/export/export.js';
import { importLab } from '../../orchestrator/import/import.js';
import { loadLab } from '../../orchestrator/lab/load.js';
import { fixture, fixtureText, graphOf, importText, saved } from '../support/conversions.js';
import { privateMachine } from '../support/machine.js';
import { CLI, ROOT, scratch, testbed } from '../support/testbed.js';

const HOSTILE = loadLab(fixture('hostile.yaml'));
const PROBE = join(ROOT, 'test/support/multicast-probe.py');

/** Runs a script as its user would, except that Mininet leaves the machine's limits alone. */
const LAUNCH = `
import runpy, sys
from mininet.net import Mininet
Mininet.inited = True
runpy.run_path(sys.argv.pop(1), run_name='__main__')`;

test('Mininet starts an export, and a multicast packet crosses our three agents', async () => {
  const machine = await privateMachine(onTestFinished);
  const script = saved('lab.py', exportLab(HOSTILE, 'mininet').text);
  const folder = scratch();
  const arrived = join(folder, 'arrived');
  const commands = [
    `Zurich_a /usr/bin/python3 ${PROBE} receive ${arrived} &`,
    `src /usr/bin/python3 ${PROBE} send ${arrived}`,
    'script_i tc class show dev script_i-eth1; ip link show script_i-eth1',
  ].join('\n');
  const env = { TESTBED: `'${process.execPath}' '${CLI}'`, TMPDIR: folder, HOME: folder };
  const words = [
    'unshare',
    '--mount',
    '/usr/bin/python3',
    '-c',
    LAUNCH,
    script,
    saved('commands', `${commands}\n`),
  ];
  const { all } = await machine.exec(words, { env, all: true, timeout: 60_000 });

  expect(readFileSync(arrived, 'utf8'), all).toBe('hello from 10.0.0.1 with TTL 17');
  expect(all).toMatch(/rate 2Gbit.*mtu 1400/s);
  const events = readFileSync(join(/Agents write to (\S+)/.exec(all)[1], 'import_o.jsonl'), 'utf8');
  expect(JSON.parse(events.trimEnd().split('\n').at(-1)).type).toBe('stopped');
  await expect.poll(machine.processes).toEqual([]);
  expect(machine.interfaces()).toEqual(['lo']);
});

test('importing an export gives the same graph, with its names as text', () => {
  const { text } = importText('lab.py', exportLab(HOSTILE, 'mininet').text);
  expect(graphOf(text)).toEqual(graphOf(HOSTILE));
});

test.each([
  ['minimal', 'MinimalTopo'],
  ['single,3', 'SingleSwitchTopo'],
  ['reversed,k=3', 'SingleSwitchReversedTopo'],
  ['linear,3', 'LinearTopo'],
  ['linear,3,n=2', 'LinearTopo'],
  ['tree,depth=2,fanout=3', 'TreeTopo'],
  ['torus,3,4', 'TorusTopo'],
  ['torus,4,3,2', 'TorusTopo'],
])("our %s is Mininet's %s", (topo, name) => {
  const script = `from mininet.topo import *\nfrom mininet.topolib import *\ntopos = {'${topo.split(',')[0]}': ${name}}`;
  const theirs = importText('a.py', script, { topo, switches: 'router' });
  expect(graphOf(importLab(topo, { switches: 'router' }).text)).toEqual(graphOf(theirs.text));
});

describe('a script', () => {
  test('gives its topology, and what it prints stays out of the lab', async () => {
    const { stdout, stderr } = await testbed([
      'import',
      fixture('campus.py'),
      '--topo',
      'campus,3',
    ]);
    expect(parse(stdout)).toEqual({
      nodes: { gate: 'router', server: 'host', d0: 'host', d1: 'host', d2: 'host' },
      links: [
        { nodes: ['server', 'gate'], rate: '1.5Mbit', delay: '2.5ms' },
        { nodes: ['gate', 'd0', 'd1', 'd2'], name: 's1', rate: '100Mbit', delay: '2ms' },
      ],
    });
    expect(stderr).toMatch(/^building\nDropped node options: "ip"\n/);
  });

  const quiet = fixtureText('campus.py')
    .replace("print('building')", '')
    .replace("'server'", "'é'");
  test.each([
    ['UTF-16 with CRLF', Buffer.from(`\ufeff${quiet.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-8 with a byte-order mark', `\ufeff${quiet}`],
    ['the encoding that it declares', Buffer.from(`# -*- coding: latin-1 -*-\n${quiet}`, 'latin1')],
  ])('is read in %s', (_, contents) => {
    expect(parse(importText('a.py', contents).text).links[0].nodes).toEqual(['é', 'gate']);
  });

  const building = (body) =>
    `from mininet.topo import Topo\nclass T(Topo):\n  def build(self):\n    ${body}`;
  test.each([
    ['a.py:1: SyntaxError', 'print "old"'],
    ['a.py:4: NameError', building('missing()')],
    ['a.py:4: a link to "b"', building("self.addLink(self.addHost('a'), 'b')")],
    ['choose a topology with --topo: a, b', "topos = {'a': 1, 'b': 2}"],
    ['a.py:2: this would start a network', 'from mininet.net import Mininet\nMininet()'],
    ['at most 20,000 nodes', building("for n in range(10**9): self.addHost('h%d' % n)")],
    ['at most 400 MiB', 'bytearray(2**30)'],
    ['at most 8s', 'import time\ntime.sleep(60)'],
  ])('is refused with: %s', (message, script) => {
    expect(() => importText('a.py', script)).toThrow(message);
  });
});
