import picocolors from 'picocolors';
import { formatAddress } from '../../agents/core/address.js';
import { formatTime } from '../../agents/core/units.js';
import { counted } from '../checks/outcome.js';
import { roundMs } from '../checks/run-clock.js';
import { itemAt, type Plan } from '../lab/plan.js';
import { groupBy } from '../lists.js';
import { totalsOf } from './measures.js';
import type { CheckResult, RunResult } from './result.js';
import { failureLines, printable, traceNote } from './text.js';
import { ASCII_GLYPHS, BOX_GLYPHS, drawTree } from './tree-drawing.js';

export interface SummaryStyle {
  /** Allows symbols and box-drawing characters. */
  readonly terminal: boolean;
  readonly colour: boolean;
}

const PLAIN: SummaryStyle = { terminal: false, colour: false };

type Colours = ReturnType<typeof picocolors.createColors>;

const MAX_DRAWN_FLOWS = 8;

const MARKS = {
  pass: { symbol: '✓', word: 'ok  ', colour: 'green' },
  fail: { symbol: '✗', word: 'FAIL', colour: 'red' },
  inconclusive: { symbol: '?', word: '??  ', colour: 'yellow' },
} as const;

/** What a run came to, for a person: trees, checks, warnings and the verdict. It ends its line. */
export function formatSummary(result: RunResult, plan: Plan, style: SummaryStyle = PLAIN): string {
  const colours = picocolors.createColors(style.colour);
  const warnings = result.warnings.map((warning) => {
    return `${colours.yellow('warning:')} ${warning.split('\n').map(printable).join('\n')}`;
  });
  const paragraphs = [
    ...flowParagraphs(result, plan, style, colours),
    setLines(result, colours),
    checkLines(result.checks, style, colours),
    result.checks.some(({ frames }) => frames?.length) ? traceNote(plan.trace) : [],
    warnings,
    [verdictLine(result, colours)],
  ];
  const texts = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return `${texts.join('\n\n')}\n`;
}

function flowParagraphs(
  result: RunResult,
  plan: Plan,
  style: SummaryStyle,
  colours: Colours,
): string[][] {
  const results = new Map(Object.entries(result.flows));
  const glyphs = style.terminal ? BOX_GLYPHS : ASCII_GLYPHS;
  const flows = plan.flows.filter(({ set }) => set === undefined);
  const paragraphs = flows.slice(0, MAX_DRAWN_FLOWS).map((flow) => {
    const flowResult = results.get(flow.name);
    if (!flowResult) return [];
    const source = printable(itemAt(plan.nodes, flow.host).name);
    const route = `from ${source} to ${formatAddress(flow.destination)}`;
    const heading = `${colours.bold(printable(flow.name))}: ${flowResult.sent} sent ${route}`;
    const tree = flowResult.sent === 0 ? [] : drawTree(plan, flow, flowResult, glyphs);
    return [heading, ...tree.map((line) => `  ${line}`)];
  });
  const hidden = flows.length - MAX_DRAWN_FLOWS;
  if (hidden > 0) paragraphs.push([`... and ${hidden} more in result.json`]);
  return paragraphs;
}

/** A set, such as a workload, may have hundreds of flows, and gets one line for them all. */
function setLines(result: RunResult, colours: Colours): string[] {
  const sets = groupBy(Object.values(result.flows), ({ set }) => set);
  return [...sets].flatMap(([name, flows]) => {
    if (name === undefined) return [];
    const { sent, received, lost, duplicates, meanDelayMs } = totalsOf(flows);
    const findings = [
      `${sent} sent in ${counted(flows.length, 'flow')}`,
      `${received} received`,
      `${lost} lost`,
      duplicates > 0 && counted(duplicates, 'duplicate'),
      meanDelayMs !== null && `mean delay ${formatTime(roundMs(meanDelayMs))}`,
    ];
    return `${colours.bold(printable(name))}: ${findings.filter(Boolean).join(', ')}`;
  });
}

function checkLines(
  checks: readonly CheckResult[],
  style: SummaryStyle,
  colours: Colours,
): string[] {
  const mark = (state: keyof typeof MARKS): string => {
    const { symbol, word, colour } = MARKS[state];
    return colours[colour](style.terminal ? symbol : word);
  };
  const indent = ' '.repeat(style.terminal ? 4 : 7);
  const isFolded = (check: CheckResult): boolean => check.passed && check.unasked === true;
  const lines = checks
    .filter((check) => !isFolded(check))
    .flatMap((check) => {
      const name = printable(check.name);
      if (check.passed) {
        return [`${mark('pass')} ${name}${colours.dim(`: ${printable(check.observed)}`)}`];
      }
      const heading = `${mark(check.inconclusive ? 'inconclusive' : 'fail')} ${colours.bold(name)}`;
      return [heading, ...failureLines(check).map((line) => indent + line)];
    });
  const folded = checks.filter(isFolded).map((check) => check.name);
  return folded.length > 0 ? [...lines, `${mark('pass')} ${folded.join(', ')}`] : lines;
}

function verdictLine({ verdict, checks, lab, engine, seed }: RunResult, colours: Colours): string {
  const passed = checks.filter((check) => check.passed).length;
  const colour = MARKS[verdict === 'interrupted' ? 'inconclusive' : verdict].colour;
  const word = colours.bold(colours[colour](verdict.toUpperCase()));
  const setting = colours.dim(`(${engine} engine, seed ${seed})`);
  return `${word} ${printable(lab)}: ${passed} of ${checks.length} checks held ${setting}`;
}
