import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ReceiverBins } from '../history/history.js';
import type { RunPage } from '../page/page-data.js';
import type { SectionProps } from './focus.js';
import { counted, formatNumber, SERIES_COUNT } from './format.js';
import { Choice, Table } from './parts.js';
import { type Plotted, TimePlot } from './time-plot.js';

export function Receivers({ page, focus, refocus }: SectionProps): JSX.Element | null {
  const { flows, nodes } = page.history;
  const flow =
    focus.flow ??
    Math.max(
      0,
      page.deliveries.findIndex(({ receivers }) => receivers.length > 0),
    );
  const receivers = page.deliveries[flow]?.receivers ?? [];
  const [chosenHost, setHost] = useState<number | undefined>(undefined);
  const chosen = receivers.find(({ host }) => host === chosenHost);
  const nameOf = (host: number): string => nodes[host]?.name ?? '';

  const plots = useMemo(() => {
    const worstFirst = receivers.toSorted((a, b) => b.lost - a.lost);
    const shown = chosen ? [chosen] : worstFirst.slice(0, SERIES_COUNT);
    return plotsOf(
      page,
      flow,
      shown.map(({ host }) => host),
    );
  }, [flow, chosen]);
  const controls = useMemo(
    () => (
      <div class="controls">
        <Choice
          label="Plotted flow"
          options={flows.map(({ name }) => name)}
          chosen={flow}
          onChoose={(index) => refocus({ flow: index })}
        />
        <Choice
          label="Receiver"
          all={receivers.length > SERIES_COUNT ? `The ${SERIES_COUNT} that lost most` : 'All'}
          options={receivers.map(({ host }) => nameOf(host))}
          chosen={chosen && receivers.indexOf(chosen)}
          onChoose={(index = -1) => setHost(receivers[index]?.host)}
        />
        <span class="quiet">
          {counted(page.deliveries[flow]?.sent ?? 0, 'packet')} sent from{' '}
          {nameOf(flows[flow]?.host ?? 0)} to {flows[flow]?.to}
        </span>
      </div>
    ),
    [flow, chosen],
  );
  const totals = useMemo(() => {
    const delay = (ms: number | undefined): string =>
      ms === undefined ? '–' : `${formatNumber(ms)} ms`;
    const headings = ['Receiver', 'Received', 'Lost', 'Duplicates', 'Mean delay', 'Longest delay'];
    const rows = receivers.map((each) => {
      const { host, received, lost, duplicates, meanDelayMs, maxDelayMs } = each;
      return [nameOf(host), received, lost, duplicates, delay(meanDelayMs), delay(maxDelayMs)];
    });
    return <Table headings={headings} rows={rows} />;
  }, [flow]);

  if (flows.length === 0) return null;
  return (
    <section id="receivers">
      <h2>Receivers</h2>
      {controls}
      <div class="plots">
        {plots.map((plot) => (
          <TimePlot
            plot={plot}
            durationMs={page.result.durationMs}
            timeMs={focus.timeMs}
            onPick={(timeMs) => refocus({ timeMs, message: undefined })}
          />
        ))}
      </div>
      {totals}
    </section>
  );
}

type Measure = (bins: ReceiverBins, bin: number) => number | undefined;

function plotsOf({ history }: RunPage, flow: number, hosts: readonly number[]): Plotted[] {
  const { edgesMs = [], receivers = [] } =
    history.receptions.find((each) => each.flow === flow) ?? {};
  const bits = 8 * (history.flows[flow]?.sizeBytes ?? 0);
  const plot = (name: string, unit: string, measure: Measure): Plotted => ({
    name,
    unit,
    edgesMs,
    lines: receivers
      .filter(({ host }) => hosts.includes(host))
      .map((bins) => ({
        name: history.nodes[bins.host]?.name ?? '',
        values: bins.received.map((_, bin) => measure(bins, bin)),
      })),
  });
  return [
    plot('Rate', 'kbit/s', ({ received }, bin) => {
      const lengthMs = (edgesMs[bin + 1] ?? 0) - (edgesMs[bin] ?? 0);
      return lengthMs > 0 ? ((received[bin] ?? 0) * bits) / lengthMs : undefined;
    }),
    plot('Delay', 'ms', ({ received, meanDelayMs }, bin) =>
      received[bin] ? meanDelayMs[bin] : undefined,
    ),
    plot('Loss', '%', ({ received, lost }, bin) => {
      const owed = (received[bin] ?? 0) + (lost[bin] ?? 0);
      return owed > 0 ? (100 * (lost[bin] ?? 0)) / owed : undefined;
    }),
  ];
}
