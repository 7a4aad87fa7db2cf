import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseLab } from '../../orchestrator/lab/load.js';
import { simulate } from '../support/simulate.js';

const FOLDER = new URL('../../topologies/conformance/', import.meta.url);
const LABS = readdirSync(FOLDER).map((file) => file.replace(/\.yaml$/, ''));

const labText = (lab) => readFileSync(new URL(`${lab}.yaml`, FOLDER), 'utf8');
const onDut = (...settings) => settings.map((setting) => `nodes.dut.${setting}`);

const NO_PIM = onDut('pim=false');
const NO_IGMP = onDut('igmp=false');
/** A lab in which no router runs PIM is refused, so one is added. */
const NO_HELLOS = [...NO_PIM, 'nodes.spare=router'];
const HASTY_REGISTERS = onDut('pim.register-suppression-time=200ms', 'pim.register-probe-time=1ms');

/** For each check on dut, the settings that break what it is about. */
const FAULTS = {
  'igmp-last-member': {
    'dut asks at the leave': onDut('igmp.version=1'),
    'dut asks again': onDut('igmp.last-member-query-count=1'),
    'dut forwards while it waits for an answer': onDut('igmp.last-member-query-interval=100ms'),
    'dut stops when none comes': onDut('igmp.last-member-query-count=9'),
  },
  'igmp-querier-election': {
    // In version 2 it does not learn the querier's interval, and so gives up on it too soon.
    'dut yields to the lower address': onDut(
      'igmp={ version: 2, robustness: 1, query-interval: 1s, query-response-interval: 100ms }',
    ),
    'dut queries every 5s beside the higher address': onDut('igmp.query-interval=125s'),
  },
  'igmp-source-filter': {
    'dut forwards the other source': NO_IGMP,
    'dut holds back the excluded source': onDut('igmp.version=2'),
  },
  'igmp-version-2-host': {
    'dut obeys the report': NO_IGMP,
    'dut obeys the leave': onDut('igmp.last-member-query-interval=10s'),
  },
  'pim-assert': {
    'dut and rival leave one copy of each packet': onDut(
      'pim.assert-time=200ms',
      'pim.assert-override-interval=100ms',
    ),
  },
  'pim-dr-election': {
    'dut yields to the higher priority': onDut('pim.dr-priority=9'),
    'dut wins over the lower priority': onDut('pim.dr-priority=1'),
  },
  'pim-hello': {
    'dut sends a Hello on its first link': NO_HELLOS,
    'dut sends a Hello on its second link': NO_HELLOS,
  },
  'pim-join-expiry': {
    'dut forwards until the hold time is over': NO_PIM,
    // No setting makes our router ignore a hold time, so it is told a longer one.
    'dut stops then': ['nodes.last.pim.join-prune-period=60s'],
  },
  'pim-join-prune': {
    'dut joins': onDut('pim.rp=dut'),
    'dut forwards': NO_PIM,
    'dut prunes': onDut('pim.rp=dut'),
    // No setting makes our router ignore a Prune, so none is sent in time.
    'dut stops the flow': ['nodes.last.igmp.last-member-query-interval=10s'],
  },
  'pim-prune-override': {
    'dut joins': NO_IGMP,
    'dut overrides in time': onDut('pim.override-interval=60s'),
  },
  'pim-register': {
    'dut sends Registers': NO_PIM,
    'dut goes on putting every packet in one': onDut('pim.rp=dut'),
  },
  'pim-register-suppression': {
    // The answer to its probe comes too late.
    'dut sends no more Registers': [...HASTY_REGISTERS, 'links.dut-rp.delay=50ms'],
    'dut does not probe early': HASTY_REGISTERS,
  },
  'pim-rp-decapsulation': {
    'dut forwards what they hold': onDut('pim.rp=first'),
  },
  'pim-rp-register-stop': {
    'dut gets the flow natively': NO_PIM,
    'dut says stop': NO_PIM,
  },
  'pim-rpf-change': {
    'dut joins over the old link': NO_IGMP,
    'dut joins over the new link and prunes the old': NO_PIM,
  },
  'pim-rpt-prune': {
    'dut forwards while it waits for an override': NO_PIM,
    'dut stops when none comes': onDut('pim.propagation-delay=30s'),
  },
  'pim-ssm': {
    'dut joins the source': onDut('igmp.version=2'),
    // No setting makes our router do so in 232/8, so it is given a member of another group.
    'dut joins no shared tree': ['timeline.2={ at: 0s, join: { host: rx, group: 239.1.1.1 } }'],
  },
  'pim-switchover': {
    'dut prunes the source off the shared tree': onDut('pim.rp=first'),
    "dut is left on the source's tree alone": NO_PIM,
  },
};

describe.each(LABS)('the conformance lab %s, in virtual time', (lab) => {
  it('cites its requirement, and has a router called dut', () => {
    const { requirement, nodes } = parseLab(labText(lab), lab);
    expect(requirement).toMatch(/^RFC \d+ \d[\d.]*(, [^:]+)?: \w/);
    expect(nodes.find(({ name }) => name === 'dut')?.kind).toBe('router');
  });

  it('passes, and has a fault for each of its checks on dut', async () => {
    const { result, failures } = await simulate(labText(lab));
    const checksOnDut = result.checks.map(({ name }) => name).filter((name) => /^dut /.test(name));
    expect(failures).toEqual([]);
    expect(checksOnDut).toEqual(Object.keys(FAULTS[lab]));
  });

  it.each(Object.entries(FAULTS[lab] ?? {}))('fails "%s" with %j', async (check, set) => {
    const { failures } = await simulate(labText(lab), { set });
    expect(failures.map(({ name }) => name)).toContain(check);
  });
});
