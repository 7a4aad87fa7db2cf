/** The checks that every run makes. */
import { itemAt, type Plan } from '../lab/plan.js';
import { sum } from '../lists.js';
import { displayFilter } from '../trace/data-packets.js';
import type { Crossing } from '../trace/recent-crossings.js';
import { senderName } from '../trace/senders.js';
import type { ClosingFacts } from './evidence.js';
import type { MessageRecord } from './message-record.js';
import {
  captureDoubt,
  counted,
  listed,
  MAX_EXAMPLES,
  type Outcome,
  silentBasis,
} from './outcome.js';

/** `loops` has one for each flow that looped. */
export function noLoop(
  plan: Plan,
  loops: readonly (readonly Crossing[])[],
  frameCount: number,
  facts: ClosingFacts,
): Outcome {
  const name = 'no forwarding loop';
  const expected = 'no data packet comes back to a link that it has crossed';
  const basis = silentBasis(frameCount);
  const [loop] = loops;
  if (!loop) {
    const observed = frameCount > 0 ? 'none did' : 'there was no data packet';
    return { name, passed: true, expected, observed, basis, doubt: captureDoubt(facts) };
  }
  const { flow, sequence } = itemAt(loop, 0);
  const route = listed(loop.map(({ sender }) => senderName(plan, sender)));
  const others = loops.length > 1 ? `; ${counted(loops.length - 1, 'other flow')} looped too` : '';
  return {
    name,
    passed: false,
    expected,
    observed: `packet ${sequence} of ${itemAt(plan.flows, flow).name} went round ${route}${others}`,
    basis,
    frames: loop,
    filter: displayFilter(flow, sequence),
  };
}

export function noMalformed(plan: Plan, messages: MessageRecord, facts: ClosingFacts): Outcome {
  const name = 'no malformed message';
  const expected = 'every IP header and control message is well formed';
  const { count, first: frames } = messages.malformed;
  const basis = silentBasis(count + sum(Object.values(messages.counts())));
  const [first] = frames;
  if (!first) {
    return {
      name,
      passed: true,
      expected,
      observed: 'all were',
      basis,
      doubt: captureDoubt(facts),
    };
  }
  const { protocol, failure, sender } = first;
  const cause = `${failure.reason} (${failure.detail})`;
  const example = `${protocol} from ${senderName(plan, sender)}, ${cause}`;
  return {
    name,
    passed: false,
    expected,
    observed: `${count} malformed; first: ${example}`,
    basis,
    frames,
  };
}

export function noAgentFault({ nodes }: Plan, { agentFaults }: ClosingFacts): Outcome {
  return {
    name: 'no agent fault',
    passed: agentFaults.length === 0,
    expected: 'no agent throws an exception, and no router or container ends',
    observed: firstLines(agentFaults) || 'none did',
    basis: silentBasis(nodes.length),
  };
}

export function tablesEqual({ tableDifferences, tablesRead }: ClosingFacts): Outcome {
  return {
    name: 'kernel tables equal',
    passed: tableDifferences.length === 0,
    expected: 'the forwarding tables and traffic classes hold what the agents asked for',
    observed: firstLines(tableDifferences) || 'they do',
    basis: silentBasis(tablesRead),
  };
}

function firstLines(lines: readonly string[]): string {
  const hidden = lines.length - MAX_EXAMPLES;
  return [...lines.slice(0, MAX_EXAMPLES), ...(hidden > 0 ? [`and ${hidden} more`] : [])].join(
    '\n',
  );
}
