import type { Lead, Message } from '../history/history.js';
import type { RunPage } from '../page/page-data.js';

/** What the reader is looking at. Every section of a run's page follows it. */
export interface Focus {
  readonly timeMs: number;
  /** Absent for all of them. */
  readonly flow: number | undefined;
  readonly node: number;
  readonly message: Message | undefined;
  readonly lead: Lead | undefined;
}

export interface SectionProps {
  readonly page: RunPage;
  readonly focus: Focus;
  refocus(change: Partial<Focus>): void;
}

export function focusOnLead(lead: Lead, before: Focus, message = lead.frames[0]): Focus {
  return {
    timeMs: message?.atMs ?? lead.atMs ?? before.timeMs,
    flow: lead.flow,
    node: lead.node ?? message?.from ?? before.node,
    message,
    lead,
  };
}
