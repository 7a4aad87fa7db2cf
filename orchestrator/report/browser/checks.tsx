import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Lead, Message } from '../history/history.js';
import { focusOnLead, type SectionProps } from './focus.js';
import { counted, formatMoment } from './format.js';
import { Table } from './parts.js';

export function Checks(props: SectionProps): JSX.Element {
  const { result, history } = props.page;
  const held = useMemo(() => {
    const passed = result.checks.filter((check) => check.passed);
    const rows = passed.map(({ name, expected, observed, judged }) => [
      `✓ ${name}`,
      expected,
      observed,
      `${judged ?? ''}`,
    ]);
    return (
      <details>
        <summary>{counted(rows.length, 'check')} held</summary>
        <Table headings={['Check', 'Expected', 'Seen', 'Judged']} rows={rows} />
      </details>
    );
  }, [result]);
  return (
    <section id="checks" aria-label="Checks">
      {history.leads.map((lead) => (
        <Failure {...props} lead={lead} />
      ))}
      {result.warnings.map((warning) => (
        <p class="card doubt">Warning: {warning}</p>
      ))}
      {held}
    </section>
  );
}

function Failure({
  page,
  focus,
  refocus,
  lead,
}: SectionProps & { lead: Lead }): JSX.Element | null {
  const check = page.result.checks[lead.check];
  if (!check) return null;
  const show = (section: string, message?: Message): void => {
    refocus(focusOnLead(lead, focus, message));
    const target = document.getElementById(section);
    target?.scrollIntoView();
    target?.focus({ preventScroll: true });
  };
  const frames = (check.frames ?? []).map(({ number, link, atMs }) => {
    const text = `${number} on ${link} at ${formatMoment(atMs)}`;
    const message = lead.frames.find(({ frame }) => frame === number);
    if (!message) return <span>{text} </span>;
    return (
      <button type="button" onClick={() => show('messages', message)}>
        {text}
      </button>
    );
  });
  const links = lead.links.map((link) => page.history.links[link]?.name);
  const facts = [
    ['Expected', check.expected],
    ['Seen', check.observed],
    ['Links', links.join(', ')],
    ['Frames', frames.length > 0 && frames],
    ['In Wireshark', check.filter && <code>{check.filter}</code>],
  ].filter(([, fact]) => fact);
  return (
    <article class={`card ${check.inconclusive ? 'doubt' : 'fail'}`}>
      <h2>
        {check.inconclusive ? '! Inconclusive:' : '✕ Failed:'} {check.name}{' '}
        {(lead.atMs ?? lead.flow ?? lead.node ?? lead.links[0]) !== undefined && (
          <button type="button" onClick={() => show('network')}>
            Show {lead.atMs === undefined ? 'on the network' : `at ${formatMoment(lead.atMs)}`}
          </button>
        )}
      </h2>
      <dl>
        {facts.map(([term, fact]) => (
          <>
            <dt>{term}</dt>
            <dd>{fact}</dd>
          </>
        ))}
      </dl>
    </article>
  );
}
