import type { JSX } from 'preact';
import { useCallback, useMemo, useState } from 'preact/hooks';
import type { RunPage } from '../page/page-data.js';
import { Checks } from './checks.js';
import { type Focus, focusOnLead } from './focus.js';
import { formatNumber } from './format.js';
import { Messages } from './messages/messages.js';
import { layOut } from './network/layout.js';
import { busiestMoment, widestOfMany } from './network/moment.js';
import { Network } from './network/network.js';
import { NodeTables } from './node-tables.js';
import { Heading } from './parts.js';
import { Receivers } from './receivers.js';
import { TimeBar } from './time-bar.js';

export function RunReport({ page }: { page: RunPage }): JSX.Element {
  const { result, history } = page;
  const [focus, setFocus] = useState(() => firstFocus(page));
  const refocus = useCallback(
    (change: Partial<Focus>) => setFocus((before) => ({ ...before, ...change })),
    [],
  );
  const points = useMemo(() => layOut(history), [history]);
  const section = { page, focus, refocus };
  const held = result.checks.filter(({ passed }) => passed).length;
  const facts =
    `${held} of ${result.checks.length} checks held. ${formatNumber(result.durationMs / 1000)} s ` +
    `on the ${result.engine} engine, seed ${result.seed}.`;
  return (
    <>
      <Heading
        verdict={result.verdict}
        title={page.title}
        description={result.description}
        facts={facts}
      />
      <Checks {...section} />
      <TimeBar {...section} />
      <Network {...section} points={points} />
      <Messages {...section} points={points} />
      <Receivers {...section} />
      <NodeTables {...section} />
      {history.omissions.length > 0 && (
        <section id="omissions">
          <h2>Left out of this page</h2>
          {history.omissions.map((omission) => (
            <p>{omission}</p>
          ))}
        </section>
      )}
    </>
  );
}

/** The first failure, or else the moment with most to see, and one flow of very many. */
function firstFocus(page: RunPage): Focus {
  const { nodes, leads } = page.history;
  const timeMs = busiestMoment(page);
  const focus = {
    timeMs,
    flow: widestOfMany(page.history, timeMs),
    node: Math.max(
      0,
      nodes.findIndex(({ kind }) => kind === 'router'),
    ),
    message: undefined,
    lead: undefined,
  };
  return leads[0] ? focusOnLead(leads[0], focus) : focus;
}
