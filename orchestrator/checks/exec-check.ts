/** What is judged of the programs that `exec` starts. */
import { runInNewContext } from 'node:vm';
import { type ExecCheck, itemAt, type Plan } from '../lab/plan.js';
import { alternatives } from '../lab/words.js';
import type { ExecResult } from '../report/result.js';
import type { ClosingFacts, ExecFacts } from './evidence.js';
import { type Check, MAX_EXAMPLES, type Outcome, silentBasis } from './outcome.js';

const MATCH_TIMEOUT_MS = 2000;
const SHOWN_LINE_CHARACTERS = 200;

/** One bound on the output. `holds` is absent when the evidence cannot say, and `words` says why. */
interface Finding {
  readonly holds: boolean | undefined;
  readonly words: string;
}

const TRUNCATED: Finding = {
  holds: undefined,
  words: 'only the start of its output was kept: have it print less',
};

export class ExecJudge implements Check {
  constructor(private readonly check: ExecCheck) {}

  conclude(facts: ClosingFacts): Outcome {
    const { name, exec, statuses } = this.check;
    const execFacts = itemAt(facts.execs, exec);
    const { result } = execFacts;
    const status = result.stillRunning ? 'running' : result.status;
    const endedWell = !result.error && (statuses?.some((wanted) => wanted === status) ?? true);
    const findings = result.error ? [] : this.findings(execFacts);
    const passed = endedWell && findings.every(({ holds }) => holds !== false);
    const settled = findings.filter(({ holds }) => holds !== undefined).map(({ words }) => words);
    const observed = [`it ${ending(result)}`, ...settled].join('; ');
    return {
      name,
      passed,
      expected: this.expected(result),
      observed: passed ? observed : withLastLines(observed, result),
      basis: { judged: 1, ifNone: 'it did not run' },
      doubt: passed ? findings.find(({ holds }) => holds === undefined)?.words : undefined,
    };
  }

  private findings({ result, readOutput }: ExecFacts): Finding[] {
    const { output, matches } = this.check;
    if (output === undefined && matches === undefined) return [];
    const streams = readOutput();
    const findings: Finding[] = [];
    if (output !== undefined) {
      const holds = streams.some((text) => text.includes(output));
      const words = `its output ${holds ? 'has' : 'lacks'} ${JSON.stringify(output)}`;
      findings.push(!holds && result.truncated ? TRUNCATED : { holds, words });
    }
    // An expression may speak of the output's end, or of what it lacks, so it needs all of it.
    if (matches !== undefined)
      findings.push(result.truncated ? TRUNCATED : match(matches, streams));
    return findings;
  }

  private expected({ name, node }: ExecResult): string {
    const { statuses, output, matches } = this.check;
    const endings = statuses?.map((status) =>
      status === 'running' ? 'runs to the end' : `exits with ${status}`,
    );
    const bounds = [
      endings && alternatives(endings),
      output && `prints ${JSON.stringify(output)}`,
      matches && `prints a match of /${matches}/`,
    ];
    return `${name} on ${node} ${bounds.filter(Boolean).join(', and ')}`;
  }
}

/** The unasked check of a lab that has an `exec`. */
export function everyProgramStarted({ execs }: ClosingFacts): Outcome {
  const unstarted = execs.map(({ result }) => result).filter(({ error }) => error !== undefined);
  const hidden = unstarted.length - MAX_EXAMPLES;
  const lines = unstarted.slice(0, MAX_EXAMPLES).map(account);
  if (hidden > 0) lines.push(`and ${hidden} more`);
  return {
    name: 'every program started',
    passed: unstarted.length === 0,
    expected: 'the command of each exec can be started',
    observed: lines.join('\n') || 'all did',
    basis: silentBasis(execs.length),
  };
}

/** A warning for each program that ended badly, where no check says how it should have. */
export function uncheckedFailures(plan: Plan, execs: readonly ExecFacts[]): string[] {
  const checked = new Set(
    plan.checks.flatMap((check) => (check.type === 'exec' && check.statuses ? check.exec : [])),
  );
  return execs
    .filter(({ wasKilledByCrash }, index) => !wasKilledByCrash && !checked.has(index))
    .map(({ result }) => result)
    .filter(({ status, stillRunning, error }) => status !== 0 && !stillRunning && !error)
    .map(account);
}

/** An expression can take years to fail, and only a script can be given a time limit. */
function match(source: string, streams: readonly string[]): Finding {
  const expression = new RegExp(source, 'm');
  // A stream that the program never used must not satisfy an expression that asks for no output.
  const used = streams.filter((text) => text !== '');
  const texts = used.length > 0 ? used : [''];
  const search = (): boolean =>
    texts.some((text) => {
      const at = text.search(expression);
      // What follows the last newline is not a line.
      return at >= 0 && !(at === text.length && text.endsWith('\n'));
    });
  try {
    const holds = runInNewContext('search()', { search }, { timeout: MATCH_TIMEOUT_MS }) === true;
    return { holds, words: `its output ${holds ? 'matches' : 'does not match'}` };
  } catch {
    return { holds: undefined, words: 'the regular expression took too long: simplify it' };
  }
}

function account(result: ExecResult): string {
  return withLastLines(`${result.name} on ${result.node} ${ending(result)}`, result);
}

function ending({ error, stillRunning, status, signal }: ExecResult): string {
  if (error !== undefined) return `could not be started: ${error}`;
  if (stillRunning) return 'was still running at the end';
  return signal === null ? `exited with ${status}` : `was ended by ${signal} (status ${status})`;
}

function withLastLines(text: string, { lastLines }: ExecResult): string {
  const shown = lastLines.slice(-MAX_EXAMPLES);
  return [text, ...shown.map((line) => `| ${line.slice(0, SHOWN_LINE_CHARACTERS)}`)].join('\n');
}
