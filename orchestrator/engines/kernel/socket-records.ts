/** Carries what the hosts' sockets did from the traffic thread to the judge, in order. */
import type { Address } from '../../../agents/core/address.js';
import type { SourceFilter } from '../../../agents/core/source-filter.js';
import type { Stamp } from '../../../agents/traffic/payload.js';
import { PUNCTUAL_MS } from '../../checks/evidence.js';
import type { SocketEvidence } from '../applications.js';

/** Host, flow, sequence, time sent, time received. */
const NUMBERS_PER_PACKET = 5;
const PACKETS_PER_REPORT = 2000;

/** In place of the host, marks a packet that was sent. */
const SENT = -1;

export type SocketReport =
  | { readonly type: 'packets'; readonly numbers: Float64Array }
  | { readonly type: 'membership'; readonly values: Parameters<SocketEvidence['membership']> }
  | { readonly type: 'acted'; readonly values: Parameters<SocketEvidence['acted']> };

export class SocketRecorder implements SocketEvidence {
  private numbers: number[] = [];

  constructor(private readonly post: (report: SocketReport) => void) {}

  sent(stamp: Stamp): void {
    this.received(SENT, stamp, stamp.sentAtMs);
  }

  received(host: number, { flow, sequence, sentAtMs }: Stamp, timeMs: number): void {
    this.numbers.push(host, flow, sequence, sentAtMs, timeMs);
    if (this.numbers.length >= PACKETS_PER_REPORT * NUMBERS_PER_PACKET) this.flush();
  }

  membership(host: number, group: Address, filter: SourceFilter, timeMs: number): void {
    this.flush();
    this.post({ type: 'membership', values: [host, group, filter, timeMs] });
  }

  acted(dueMs: number, timeMs: number): void {
    if (timeMs - dueMs > PUNCTUAL_MS) this.post({ type: 'acted', values: [dueMs, timeMs] });
  }

  flush(): void {
    this.post({ type: 'packets', numbers: Float64Array.from(this.numbers) });
    this.numbers = [];
  }
}

export function replay(report: SocketReport, evidence: SocketEvidence): void {
  if (report.type === 'membership') {
    evidence.membership(...report.values);
    return;
  }
  if (report.type === 'acted') {
    evidence.acted(...report.values);
    return;
  }
  for (let offset = 0; offset < report.numbers.length; offset += NUMBERS_PER_PACKET) {
    const record = report.numbers.subarray(offset, offset + NUMBERS_PER_PACKET);
    const [host = SENT, flow = 0, sequence = 0, sentAtMs = 0, timeMs = 0] = record;
    if (host === SENT) evidence.sent({ flow, sequence, sentAtMs });
    else evidence.received(host, { flow, sequence, sentAtMs }, timeMs);
  }
}
