/**
 * `testbed do`. The journal is planned with the action at its end, a moment from now, and the lab
 * gets the difference. Planning happens here, so that it holds up no agent and leaves nothing there.
 */
import { isDeepStrictEqual } from 'node:util';
import { InputError, MachineError } from '../errors.js';
import { amendmentBetween } from '../lab/amendment.js';
import { joinWarnings } from '../lab/join-warnings.js';
import type { Plan } from '../lab/plan.js';
import { quote } from '../lab/words.js';
import { type ActionWords, readAction } from './action-words.js';
import type { AmendOrder } from './calls.js';
import { ask } from './control-socket.js';
import { entryLines, planJournal, readJournal, withEntry } from './journal.js';
import type { LabRecord } from './registry.js';

/** An action's time lies this far ahead, and as much more as its planning is likely to take. */
const LEAD_MS = 40;
const MAX_ATTEMPTS = 50;

interface Taken extends AmendOrder {
  /** Those that the lab did not have before. */
  readonly warnings: readonly string[];
}

/** Returns once the action has happened. */
export async function takeAction(lab: LabRecord, action: ActionWords): Promise<Taken> {
  let lastAttemptMs = 0;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { elapsedMs } = await ask(lab, 'status', undefined);
    const askedMs = performance.now();
    const journal = readJournal(lab.folder);
    const before = planJournal(journal, lab.directory);
    const planningMs = performance.now() - askedMs;
    const atMs = Math.ceil(elapsedMs + LEAD_MS + Math.max(2 * planningMs, lastAttemptMs));
    const after = planJournal(journal, lab.directory, (values, problems) =>
      withEntry(values, atMs, readAction(action, problems)),
    );
    refuseChangedFlows(before, after);
    const order = {
      journalBytes: Buffer.byteLength(journal),
      atMs,
      journalLine: entryLines(after).at(-1) ?? '',
      amendment: amendmentBetween(before, after, atMs),
    };
    if (await ask(lab, 'amend', order)) {
      const earlier = new Set(joinWarnings(before));
      return { ...order, warnings: joinWarnings(after).filter((line) => !earlier.has(line)) };
    }
    lastAttemptMs = performance.now() - askedMs;
  }
  throw new MachineError(`${quote(lab.name)} is too busy to take the action. Nothing was done.`);
}

/** Source ports are chosen to be none that a flow goes to, so a new flow could move them. */
function refuseChangedFlows(before: Plan, after: Plan): void {
  const changed = before.flows.find((flow) => !isDeepStrictEqual(flow, after.flows[flow.index]));
  if (!changed) return;
  throw new InputError(
    `${quote(changed.name)} sends from port ${changed.sourcePort}; choose another "port"`,
  );
}
