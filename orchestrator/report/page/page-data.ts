/** What a page's script is given. Both sides ship together, so it may change freely. */
import type { History, Span } from '../history/history.js';
import type { ReportedResult } from './reported-result.js';

/** A run's history comes beside its page's data. */
export type PageData = Omit<RunPage, 'history'> | ComparisonPage | StudyPage;

export interface RunPage {
  readonly kind: 'run';
  readonly title: string;
  readonly result: Omit<ReportedResult, 'flows'>;
  /** For each of the history's flows. */
  readonly deliveries: readonly Delivery[];
  readonly history: History;
}

export interface Delivery {
  readonly sent: number;
  readonly receivers: readonly Receiver[];
}

export interface Receiver {
  readonly host: number;
  readonly received: number;
  readonly lost: number;
  readonly duplicates: number;
  readonly meanDelayMs: number | undefined;
  readonly maxDelayMs: number | undefined;
  /** When it wanted the flow. */
  readonly stays: readonly Span[];
}

export interface ComparisonPage {
  readonly kind: 'comparison';
  readonly title: string;
  readonly runs: readonly ListedRun[];
  readonly measures: readonly ComparedMeasure[];
}

export interface ListedRun {
  readonly name: string;
  readonly verdict: string;
  /** The address of its report, relative to this page. */
  readonly href: string | undefined;
  readonly remarks: readonly string[];
}

export interface ComparedMeasure {
  readonly heading: string;
  /** For each run. */
  readonly cells: readonly { readonly value: number | null; readonly text: string }[];
}

export interface StudyPage {
  readonly kind: 'study';
  readonly title: string;
  readonly description: string | undefined;
  readonly method: string;
  readonly runs: readonly ListedRun[];
  readonly plots: readonly { readonly name: string; readonly svg: string }[];
  readonly headings: readonly string[];
  readonly rows: readonly (readonly string[])[];
}
