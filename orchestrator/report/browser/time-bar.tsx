import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { RunPage } from '../page/page-data.js';
import type { SectionProps } from './focus.js';
import { formatMoment } from './format.js';

const STEPS = 1000;
/** A longer run plays faster than it ran. */
const LONGEST_PLAY_MS = 20_000;
const FAULTS: ReadonlySet<string> = new Set(['link-down', 'crash']);

export function TimeBar({ page, focus, refocus }: SectionProps): JSX.Element {
  const { durationMs } = page.result;
  const { timeMs } = focus;
  const [isPlaying, setPlaying] = useState(false);
  const changes = useMemo(() => momentsOfChange(page), [page]);
  const marks = useMemo(() => <Marks page={page} />, [page]);
  const go = (toMs: number | undefined): void => {
    setPlaying(false);
    if (toMs !== undefined) refocus({ timeMs: toMs, message: undefined });
  };
  const back = (): void => go(changes.findLast((ms) => ms < timeMs));
  const onward = (): void => go(changes.find((ms) => ms > timeMs));
  const toggle = (): void => setPlaying(!isPlaying);

  useEffect(() => {
    if (!isPlaying) return undefined;
    const fromMs = timeMs < durationMs ? timeMs : 0;
    const startMs = performance.now();
    const speed = Math.max(1, durationMs / LONGEST_PLAY_MS);
    let request = requestAnimationFrame(function advance(): void {
      const toMs = Math.min(durationMs, fromMs + (performance.now() - startMs) * speed);
      refocus({ timeMs: toMs, message: undefined });
      if (toMs < durationMs) request = requestAnimationFrame(advance);
      else setPlaying(false);
    });
    return () => cancelAnimationFrame(request);
  }, [isPlaying]);

  useEffect(() => {
    const shortcuts = new Map([
      ['j', back],
      ['k', toggle],
      ['l', onward],
    ]);
    const listener = ({ key, target, ctrlKey, metaKey, altKey }: KeyboardEvent): void => {
      if (ctrlKey || metaKey || altKey || target instanceof HTMLSelectElement) return;
      shortcuts.get(key)?.();
    };
    document.addEventListener('keydown', listener);
    return () => document.removeEventListener('keydown', listener);
  });

  const latest = page.history.actions.findLast(({ atMs }) => atMs <= timeMs);
  return (
    <nav id="time" aria-label="Time control">
      <button type="button" title="Previous change (j)" aria-label="Previous change" onClick={back}>
        ‹
      </button>
      <button type="button" title="Play or pause (k)" class="play" onClick={toggle}>
        {isPlaying ? 'Pause' : 'Play'}
      </button>
      <button type="button" title="Next change (l)" aria-label="Next change" onClick={onward}>
        ›
      </button>
      <div class="track">
        {marks}
        <input
          type="range"
          aria-label="Time"
          aria-valuetext={formatMoment(timeMs)}
          min={0}
          max={STEPS}
          value={(timeMs / (durationMs || 1)) * STEPS}
          onInput={({ currentTarget }) => go((currentTarget.valueAsNumber * durationMs) / STEPS)}
        />
      </div>
      <output>{formatMoment(timeMs)}</output>
      <span class="quiet latest">{latest ? `Last action: ${latest.text}` : 'No action yet'}</span>
    </nav>
  );
}

/** A tick for each action, and a cross for each fault and each failed check. */
function Marks({ page: { history, result } }: { page: RunPage }): JSX.Element {
  const at = (ms: number): string =>
    `${((100 * Math.max(0, ms)) / (result.durationMs || 1)).toFixed(1)}%`;
  const ticks = new Set(history.actions.map(({ atMs }) => at(atMs)));
  const faults = [...history.actions.filter(({ type }) => FAULTS.has(type)), ...history.leads];
  const crosses = new Set(faults.flatMap(({ atMs }) => (atMs === undefined ? [] : at(atMs))));
  return (
    <svg class="marks" aria-hidden="true">
      {[...ticks].map((x) => (
        <line class="tick" x1={x} x2={x} y1={4} y2={12} />
      ))}
      {[...crosses].map((x) => (
        <text class="alarm middle" x={x} y={12}>
          ✕
        </text>
      ))}
    </svg>
  );
}

function momentsOfChange({ history, result }: RunPage): number[] {
  const moments = [
    0,
    result.durationMs,
    ...history.actions.map(({ atMs }) => atMs),
    ...history.tables.changes.map(({ atMs }) => atMs),
    ...history.hops.flatMap(({ spans }) => spans.map(([fromMs]) => fromMs)),
    ...history.circuits.flatMap(({ fromMs, untilMs }) => [fromMs, untilMs ?? fromMs]),
  ];
  const whole = new Set(moments.map(Math.ceil));
  return [...whole].filter((ms) => ms >= 0 && ms <= result.durationMs).sort((a, b) => a - b);
}
