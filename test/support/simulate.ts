import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseLab } from '../../orchestrator/lab/load.js';
import { runLab } from '../../orchestrator/run/run-lab.js';

/**
 * Runs a lab, given as YAML or as an object, in virtual time and in this process.
 * Gives the run folder's contents; `failures` holds the checks that did not pass.
 */
export async function simulate(lab, overrides = {}) {
  const text = typeof lab === 'string' ? lab : JSON.stringify(lab);
  const plan = parseLab(text, 'test.yaml', overrides);
  const folder = mkdtempSync(join(tmpdir(), 'testbed-sim-'));
  const read = (name) => readFileSync(join(folder, name));
  try {
    const result = await runLab(plan, { engine: 'sim', folder, report: false });
    const eventLines = read('events.jsonl').toString().split('\n').filter(Boolean);
    return {
      plan,
      result,
      failures: result.checks.filter((check) => !check.passed),
      events: eventLines.map((line) => JSON.parse(line)),
      state: JSON.parse(read('state.json').toString()),
      trace: read('trace.pcapng'),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
