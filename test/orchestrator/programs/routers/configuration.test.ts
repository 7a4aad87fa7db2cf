import { describe, expect, it } from 'vitest';
import { parseLab } from '../../../../orchestrator/lab/load.js';
import { frrConfiguration } from '../../../../orchestrator/programs/routers/frr-configuration.js';
import { pimdConfiguration } from '../../../../orchestrator/programs/routers/pimd-configuration.js';

/** `host - dut - other`. `own` holds the settings of `dut`, which is the RP unless they differ. */
function configured(program, own = {}, { timers = 'rfc', name = 'dut' } = {}) {
  const lab = {
    timers,
    nodes: { [name]: { kind: 'router', run: program, ...own }, other: 'router', host: 'host' },
    links: [
      { name: 'left', nodes: ['host', name] },
      { name: 'right', nodes: [name, 'other'] },
    ],
    protocols: { pim: { rp: name } },
  };
  const plan = parseLab(JSON.stringify(lab), 'lab.yaml');
  const [node] = plan.nodes;
  const { lines, warnings } =
    program === 'frr' ? frrConfiguration(node) : pimdConfiguration(plan, node);
  return { lines: lines.map((line) => line.trim()), warnings };
}

const containing = (...lines) => expect.arrayContaining(lines);

describe("FRR's configuration", () => {
  it("holds the RFCs' timers with no warning", () => {
    const { lines, warnings } = configured('frr');
    expect(warnings).toEqual([]);
    // RFC 7761 4.11 and RFC 9776 8. FRR counts IGMP's response times in tenths.
    expect(lines).toEqual(
      containing(
        'ip pim hello 30 105',
        'ip pim join-prune-interval 60',
        'ip pim register-suppress-time 60',
        'ip pim keep-alive-timer 210',
        'ip igmp query-interval 125',
        'ip igmp query-max-response-time 100',
        'ip igmp last-member-query-interval 10',
        'ip igmp last-member-query-count 2',
      ),
    );
  });

  it('runs PIM on lo, which holds the address of the RP', () => {
    const text = configured('frr').lines.join('\n');
    expect(text).toContain('ip pim rp 10.255.0.1 224.0.0.0/4');
    expect(text).toContain('interface lo\nip pim\nexit');
    expect(text.match(/interface eth\d/g)).toEqual(['interface eth0', 'interface eth1']);
  });

  it("takes the node's own settings", () => {
    const pim = { rp: 'other', 'dr-priority': 7, 'spt-switchover': 'never' };
    expect(configured('frr', { pim, igmp: { version: 2 } }).lines).toEqual(
      containing(
        'ip pim rp 10.255.0.2 224.0.0.0/4',
        'ip pim drpriority 7',
        'ip pim spt-switchover infinity-and-beyond',
        'ip igmp version 2',
      ),
    );
  });

  it.each(['pim', 'igmp'])('leaves out %s where it is off', (key) => {
    const { lines } = configured('frr', { [key]: false });
    expect(lines.join('\n')).not.toContain(`ip ${key}`);
    expect(lines).toContain(key === 'pim' ? 'ip igmp' : 'ip pim');
  });

  it.each([
    ['pim', { 'hello-period': '300ms' }, 'ip pim hello 1 4', 'hello-period is 1s'],
    ['pim', { 'hello-period': '300s' }, 'ip pim hello 255 893', 'hello-period is 255s'],
    ['pim', { 'dr-priority': 0 }, 'ip pim drpriority 1', 'dr-priority is 1'],
    ['pim', { 'assert-time': '6s' }, 'ip pim', 'assert-time is 180s'],
    ['igmp', { version: 1 }, 'ip igmp version 2', 'version is 2'],
    [
      'igmp',
      { 'last-member-query-count': 4 },
      'ip igmp last-member-query-count 4',
      'robustness is 4',
    ],
  ])('takes the nearest to %s %o, and says so', (key, settings, line, warning) => {
    const { lines, warnings } = configured('frr', { [key]: settings });
    expect(lines).toContain(line);
    expect(warnings).toEqual([expect.stringContaining(warning)]);
  });

  it('turns unicast Bootstrap messages off only when asked to', () => {
    const off = { pim: { 'accept-unicast-bootstrap': false } };
    expect(configured('frr', off).lines).toContain('no ip pim unicast-bsm');
    expect(configured('frr', {}).lines).not.toContain('no ip pim unicast-bsm');
  });

  it('keeps the response time within the query interval after every line', () => {
    const order = (interval, response) => {
      const igmp = { 'query-interval': interval, 'query-response-interval': response };
      return configured('frr', { igmp })
        .lines.join()
        .match(/igmp query-[a-z]+/)[0];
    };
    expect(order('2s', '1s')).toBe('igmp query-max');
    expect(order('400s', '200s')).toBe('igmp query-interval');
  });
});

describe("pimd's configuration", () => {
  it('makes the RP a candidate, and no other router', () => {
    expect(configured('pimd').lines).toEqual(
      containing('rp-address 10.255.0.1 224.0.0.0/4', 'rp-candidate 10.255.0.1 priority 255'),
    );
    expect(configured('pimd', { pim: { rp: 'other' } }).lines.join()).not.toContain('candidate');
  });

  it("takes the node's own settings", () => {
    const pim = { 'dr-priority': 7, 'spt-switchover': 'never', 'hello-period': '10s' };
    expect(configured('pimd', { pim, igmp: { version: 2 } }).lines).toEqual(
      containing(
        'phyint eth1 enable igmpv2 dr-priority 7',
        'spt-threshold infinity',
        'hello-interval 10',
        'igmp-query-interval 125',
      ),
    );
  });

  it('warns of a neighbour whose Hellos expire between its ticks', () => {
    const warning = expect.stringContaining('pimd forgets other');
    expect(configured('pimd', {}, { timers: 'fast' }).warnings).toContainEqual(warning);
    expect(configured('pimd').warnings).not.toContainEqual(warning);
  });
});

it.each(['frr', 'pimd'])("no name reaches %s's configuration", (program) => {
  const name = `a "b' $(reboot) ! #`;
  expect(configured(program, {}, { name }).lines).toEqual(configured(program).lines);
});
