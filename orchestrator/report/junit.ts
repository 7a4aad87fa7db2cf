import type { CheckResult, RunResult } from './result.js';
import { failureLines, printable } from './text.js';

/** A run that was cut short must not look green, whatever its checks had seen by then. */
const INTERRUPTION: CheckResult = {
  name: 'the run reaches its end',
  passed: false,
  inconclusive: true,
  expected: 'the whole timeline',
  observed: 'the run was interrupted',
};

/** The lab is a suite and each check a case. An inconclusive check is an error, not a failure. */
export function junitXml(result: RunResult): string {
  const checks = [...result.checks, ...(result.verdict === 'interrupted' ? [INTERRUPTION] : [])];
  const errors = checks.filter((check) => check.inconclusive).length;
  const totals = attributes({
    name: result.lab,
    tests: checks.length,
    failures: checks.filter((check) => !check.passed).length - errors,
    errors,
    time: (result.durationMs / 1000).toFixed(3),
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals}>`,
    '    <properties>',
    `      <property ${attributes({ name: 'engine', value: result.engine })}/>`,
    `      <property ${attributes({ name: 'seed', value: result.seed })}/>`,
    '    </properties>',
    ...checks.flatMap((check) => testCase(result.lab, check)),
    ...warnings(result.warnings),
    '  </testsuite>',
    '</testsuites>',
    '',
  ].join('\n');
}

function testCase(lab: string, check: CheckResult): string[] {
  const start = `    <testcase ${attributes({ name: check.name, classname: lab, time: 0 })}`;
  if (check.passed) return [`${start}/>`];
  const [element, type] = check.inconclusive ? ['error', 'inconclusive'] : ['failure', 'fail'];
  const message = check.observed.replaceAll('\n', '; ');
  const body = failureLines(check).map(escapeXml).join('\n');
  return [
    `${start}>`,
    `      <${element} ${attributes({ message, type })}>${body}</${element}>`,
    '    </testcase>',
  ];
}

function warnings(lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  return [`    <system-err>${lines.map(escapeXml).join('\n')}</system-err>`];
}

function attributes(values: Readonly<Record<string, string | number>>): string {
  return Object.entries(values)
    .map(([key, value]) => `${key}="${escapeXml(String(value))}"`)
    .join(' ');
}

/** XML 1.0 cannot hold most control characters even as references, so they are spelt out. */
function escapeXml(text: string): string {
  return printable(text)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('"', '&quot;');
}
