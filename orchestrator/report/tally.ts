import { inColumns } from './columns.js';
import type { RunResult } from './result.js';
import { printable, verdictCell } from './text.js';

/** What several runs came to. Labs that name a requirement make it a table of those. */
export function formatTally(results: readonly RunResult[], labCount: number): string {
  const others = results.filter((result) => result.verdict !== 'pass');
  const count = `${results.length - others.length} of ${labCount} labs passed`;
  if (results.some(({ requirement }) => requirement !== undefined)) {
    return [...requirementTable(results), '', count].join('\n');
  }
  return [count, ...others.map(({ verdict, lab }) => `  ${verdict}: ${printable(lab)}`)].join('\n');
}

/** The requirement comes last, so that a long one that wraps leaves the columns straight. */
function requirementTable(results: readonly RunResult[]): string[] {
  const rows = results.map(({ verdict, lab, requirement = '' }) => {
    return [verdictCell(verdict), printable(lab), printable(requirement)];
  });
  return inColumns([['Verdict', 'Lab', 'Requirement'], ...rows]);
}
