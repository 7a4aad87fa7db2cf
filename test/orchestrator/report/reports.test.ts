import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { junitXml } from '../../../orchestrator/report/junit.js';
import { formatSummary } from '../../../orchestrator/report/summary.js';
import { StagedRun } from '../checks/staged-run.js';

const PIPE = { terminal: false, colour: false };
const DELIVERY = { type: 'delivery', name: 'video reaches rx', host: 'rx', maxLost: 0 };

function resultOf(run, facts, more) {
  const about = { lab: 'staged', engine: 'sim', seed: 1, durationMs: 6000 };
  return { ...about, ...run.conclude(facts), warnings: [], ...more };
}

function summaryOf(run, style = PIPE, more = {}) {
  return formatSummary(resultOf(run, {}, more), run.plan, style);
}

function lossyRun(check = DELIVERY) {
  const run = new StagedRun({ checks: [check] }).join('rx').stream(0, 19);
  return run.stream(19, 20, { path: ['src>src-r1'], to: [] });
}

function forkedRun() {
  const links = ['src-r1', 'r1-r2', 'r2-a-b-idle', 'r1-r3', 'r3-c', 'r3-gone'];
  const path = ['src>src-r1', 'r1>r1-r2', 'r2>r2-a-b-idle', 'r1>r1-r3', 'r3>r3-c'];
  return new StagedRun({ links }).join('gone').stream(0, 2, { path, to: ['a', 'b', 'c'] });
}

describe('the summary', () => {
  it('is short when all is well', () => {
    expect(summaryOf(new StagedRun({ checks: [DELIVERY] }).join('rx').stream(0, 4))).toBe(
      `video: 4 sent from src to 239.1.1.1
  src -> r1 -> r3 -> rx  4 received, 0 lost, median delay 3ms

ok   video reaches rx: 4 of 4 received, 0 lost, 0 duplicates
ok   no forwarding loop, no malformed message, no agent fault, kernel tables equal

PASS staged: 5 of 5 checks held (sim engine, seed 1)
`,
    );
  });

  it('shows what a failed check expected and saw, and its frames', () => {
    const text = summaryOf(lossyRun(), PIPE, { warnings: ['the machine was busy'] });
    expect(text).toContain(`FAIL video reaches rx
       expected: none lost
       seen:     19 of 20 received, 1 lost (first: packet 19, due at 1.19s), 0 duplicates
       frame:    58 on src-r1 at 1.19s
`);
    expect(text).toMatch(/warning: the machine was busy\n\nFAIL staged: 4 of 5/);
  });

  it("draws forks, leaves out a LAN's bystanders, and lists receivers off the tree", () => {
    const lines = summaryOf(forkedRun(), { terminal: true, colour: false }).split('\n');
    expect(lines.slice(1, 7).map((line) => line.replace(/ {2}\d.*/, ''))).toEqual([
      '  src → r1',
      '  ├─ r2',
      '  │  ├─ a',
      '  │  └─ b',
      '  └─ r3 → c',
      '  gone (off the tree at the end)',
    ]);
  });

  it('draws a branch that a tunnel feeds', () => {
    const run = new StagedRun().stream(0, 2, { path: ['src>src-r1', 'rp>rp-r3', 'r3>r3-rx'] });
    expect(summaryOf(run)).toContain('  src -> r1\n  ... -> rp -> r3 -> rx  2 received');
  });

  it('is plain ASCII in a pipe, and differs by colour alone when colour is on', () => {
    expect(summaryOf(forkedRun())).toMatch(/^[ -~\n]+$/);
    const [coloured, plain] = [true, false].map((colour) => {
      return summaryOf(lossyRun(), { terminal: true, colour });
    });
    expect(coloured).not.toBe(plain);
    expect(stripVTControlCharacters(coloured)).toBe(plain);
  });

  it('abridges long chains and wide trees', () => {
    const chain = Array.from({ length: 50 }, (_, n) => `r${n}-r${n + 1}`);
    const to = Array.from({ length: 200 }, (_, n) => `h${n}`);
    const links = [...chain, ...to.map((host) => `r50-${host}`)];
    const path = links.map((link) => `${link.split('-')[0]}>${link}`);
    const text = summaryOf(new StagedRun({ links }).stream(0, 1, { path, to }));
    expect(text).toContain('r0 -> r1 -> r2 -> (45 more) -> r48 -> r49 -> r50\n');
    expect(text).toContain('the whole tree has 250 links');
    expect(text.split('\n').length).toBeLessThan(35);
  });

  it('lets no name drive the terminal', () => {
    const text = summaryOf(lossyRun({ ...DELIVERY, name: 'a\u001b[2J\nb' }));
    expect(text).toContain('FAIL a\\u001b[2J\\u000ab\n');
  });
});

describe('junit.xml', () => {
  it('has a case for each check, with failures and inconclusive checks apart', () => {
    const xml = junitXml(resultOf(lossyRun(), { captureDrops: 1 }));
    expect(xml).toContain('<testsuite name="staged" tests="5" failures="1" errors="2"');
    expect(xml.match(/<testcase /g)).toHaveLength(5);
    expect(xml).toMatch(/<failure message="19 of 20[^>]*>expected: none lost\n/);
    expect(xml.match(/<error [^>]*type="inconclusive"/g)).toHaveLength(2);
  });

  it('does not show an interrupted run as green', () => {
    const xml = junitXml(resultOf(new StagedRun(), {}, { verdict: 'interrupted' }));
    expect(xml).toContain('failures="0" errors="1"');
  });

  it('keeps any name as text', () => {
    const name = '</script><img onerror="x">&]]>\u0000\ud800😀';
    const xml = junitXml(resultOf(lossyRun({ ...DELIVERY, name }), {}, { lab: name }));
    const escaped = '&lt;/script&gt;&lt;img onerror=&quot;x&quot;&gt;&amp;]]&gt;\\u0000\\ud800😀';
    expect(xml).toContain(`<testcase name="${escaped}" classname="${escaped}"`);
    expect(xml).not.toContain('<img');
  });
});
