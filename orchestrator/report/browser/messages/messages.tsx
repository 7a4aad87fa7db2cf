import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { SectionProps } from '../focus.js';
import { counted } from '../format.js';
import type { Point } from '../network/layout.js';
import { Choice, Figure } from '../parts.js';
import { Decoded } from './decoded.js';
import { type Entry, entriesOf } from './entries.js';
import { SequenceChart } from './sequence-chart.js';

const ROWS = 16;
const KEY_STEPS: ReadonlyMap<string, number> = new Map([
  ['ArrowUp', -1],
  ['ArrowDown', 1],
  ['PageUp', -ROWS],
  ['PageDown', ROWS],
]);

interface Filter {
  readonly protocol?: number | undefined;
  readonly node?: number | undefined;
  readonly group?: number | undefined;
  readonly hasRoutine?: boolean;
}

export function Messages({
  page,
  focus,
  refocus,
  points,
}: SectionProps & { points: readonly Point[] }): JSX.Element {
  const { history } = page;
  const [filter, setFilter] = useState<Filter>({});
  const { all, protocols, groups } = useMemo(() => {
    const entries = entriesOf(history);
    return {
      all: entries,
      protocols: distinct(entries.map(({ protocol }) => protocol)),
      groups: distinct(entries.flatMap((entry) => entry.groups)),
    };
  }, [history]);
  const hasRoutine = filter.hasRoutine ?? all.every(({ isRoutine }) => isRoutine);

  // What a failed check names is shown whatever the filter.
  const shown = useMemo(() => {
    const [protocol, group] = [protocols[filter.protocol ?? -1], groups[filter.group ?? -1]];
    const { node } = filter;
    const matches = (entry: Entry): boolean =>
      (hasRoutine || !entry.isRoutine || entry.message.type === focus.lead?.messageType) &&
      (protocol === undefined || entry.protocol === protocol) &&
      (group === undefined || entry.groups.includes(group)) &&
      (node === undefined || entry.message.from === node || entry.to.includes(node));
    const cited = new Set(focus.lead?.frames.map(({ frame }) => frame));
    return all.filter((entry) => matches(entry) || cited.has(entry.message.frame));
  }, [filter, focus.lead]);

  const picked = shown.findIndex(({ message }) => message.frame === focus.message?.frame);
  const current =
    picked >= 0
      ? picked
      : Math.max(
          0,
          shown.findLastIndex(({ message }) => message.atMs <= focus.timeMs),
        );
  const first = current - (current % ROWS);
  const pick = ({ message }: Entry): void => refocus({ message, timeMs: message.atMs });
  const step = (by: number): void => {
    const entry = shown[Math.max(0, Math.min(shown.length - 1, current + by))];
    if (entry) pick(entry);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const by = KEY_STEPS.get(event.key);
    if (by === undefined) return;
    event.preventDefault();
    step(by);
  };

  const controls = useMemo(() => {
    const change = (part: Filter): void => setFilter({ ...filter, ...part });
    const names = history.nodes.map(({ name }) => name);
    return (
      <div class="controls">
        <Choice
          label="Protocol"
          all="All"
          options={protocols}
          chosen={filter.protocol}
          onChoose={(protocol) => change({ protocol })}
        />
        <Choice
          label="Node"
          all="All"
          options={names}
          chosen={filter.node}
          onChoose={(node) => change({ node })}
        />
        <Choice
          label="Group"
          all="All"
          options={groups}
          chosen={filter.group}
          onChoose={(group) => change({ group })}
        />
        <label>
          <input
            type="checkbox"
            checked={hasRoutine}
            onChange={() => change({ hasRoutine: !hasRoutine })}
          />{' '}
          Hellos and general queries
        </label>
      </div>
    );
  }, [filter]);
  const paging = (
    <>
      <button type="button" disabled={first === 0} onClick={() => step(-ROWS)}>
        Earlier
      </button>
      <button type="button" disabled={first + ROWS >= shown.length} onClick={() => step(ROWS)}>
        Later
      </button>
      <span class="quiet">
        {first + 1} to {Math.min(shown.length, first + ROWS)} of {counted(shown.length, 'message')}.{' '}
        {history.omissions.length > 0 && <a href="#omissions">What was left out</a>}
      </span>
    </>
  );
  const entry = shown[current];
  return (
    <section id="messages" tabindex={-1}>
      <h2>Messages</h2>
      {controls}
      {entry ? (
        <div class="beside">
          <Figure name="messages" caption={paging}>
            <SequenceChart
              history={history}
              points={points}
              entries={shown.slice(first, first + ROWS)}
              rowCount={Math.min(ROWS, shown.length)}
              current={entry}
              onPick={pick}
              onKeyDown={onKeyDown}
            />
          </Figure>
          <Decoded history={history} message={entry.message} />
        </div>
      ) : (
        <p>No message matches.</p>
      )}
    </section>
  );
}

function distinct(words: readonly string[]): string[] {
  return [...new Set(words)].sort(new Intl.Collator('en', { numeric: true }).compare);
}
