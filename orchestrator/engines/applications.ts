import { type Membership, Memberships } from '../../agents/core/memberships.js';
import { NOT_A_MEMBER } from '../../agents/core/source-filter.js';
import { readStamp } from '../../agents/traffic/payload.js';
import { Source } from '../../agents/traffic/source.js';
import type { Evidence } from '../checks/evidence.js';
import type { Amendment } from '../lab/amendment.js';
import { applyMembership, wantedOf } from '../lab/membership.js';
import {
  type Action,
  itemAt,
  type Plan,
  type PlannedFlow,
  type TimelineEntry,
} from '../lab/plan.js';
import type { TimerQueue } from './timer-queue.js';

/** The hosts' UDP sockets. The engine passes what they receive to `Applications.receive`. */
export interface HostSockets {
  send(flow: PlannedFlow, payload: Uint8Array): void;
  /** The flow will send no more. */
  release?(flow: PlannedFlow): void;
  subscribe(host: number, membership: Membership): void;
  /** The host has crashed: its memberships end, and it tells no one. */
  abandon(host: number): void;
  /** The host has restarted. */
  revive?(host: number): void;
}

const OWN_ACTIONS = new Set<Action['type']>(['send', 'join', 'leave', 'crash', 'restart']);

export type SocketEvidence = Pick<Evidence, 'sent' | 'received' | 'membership' | 'acted'>;

/**
 * The senders and receivers on every host. They follow the timeline on their own clock, so that a
 * busy agent cannot delay them, and so that a join or a leave falls cleanly between two packets.
 */
export class Applications {
  private readonly sources = new Map<PlannedFlow, Source>();
  private readonly memberships = new Map<number, Memberships>();
  private readonly flows: PlannedFlow[];
  private timeZeroMs = 0;
  private flowsEndMs = Number.POSITIVE_INFINITY;

  constructor(
    private readonly plan: Plan,
    private readonly timers: TimerQueue,
    private readonly sockets: HostSockets,
    private readonly evidence: SocketEvidence,
  ) {
    this.flows = [...plan.flows];
  }

  start(timeZeroMs: number): void {
    this.timeZeroMs = timeZeroMs;
    this.schedule(this.plan.timeline);
  }

  amend({ flows, added }: Amendment): void {
    for (const flow of flows) this.flows.push(flow);
    this.schedule(added);
  }

  endFlows(atMs: number): void {
    this.flowsEndMs = atMs;
    for (const [flow, source] of this.sources) source.endAfter(atMs - flow.startMs);
  }

  /** The UDP payload is at `offset`. */
  receive(host: number, bytes: Uint8Array, timeMs: number, offset = 0): void {
    const stamp = readStamp(bytes, offset);
    if (stamp && stamp.flow < this.flows.length) this.evidence.received(host, stamp, timeMs);
  }

  private schedule(entries: readonly TimelineEntry[]): void {
    for (const { atMs, action } of entries) {
      if (!OWN_ACTIONS.has(action.type)) continue;
      const dueMs = this.timeZeroMs + atMs;
      this.timers.at(dueMs, () => {
        this.apply(action);
        this.evidence.acted(dueMs, this.timers.nowMs());
      });
    }
  }

  private apply(action: Action): void {
    if (action.type === 'send') {
      this.startFlow(itemAt(this.flows, action.flow));
    } else if (action.type === 'join' || action.type === 'leave') {
      applyMembership(this.membershipsOf(action.host), action);
    } else if (action.type === 'crash') {
      this.endAll(action.node);
    } else if (action.type === 'restart') {
      this.sockets.revive?.(action.node);
    }
  }

  private startFlow(flow: PlannedFlow): void {
    const send = (payload: Uint8Array): void => {
      // Read back, so that the judge sees the same rounded time as it will from a receiver.
      const stamp = readStamp(payload);
      if (stamp) this.evidence.sent(stamp);
      this.sockets.send(flow, payload);
    };
    const source = new Source(flow, this.timers, send, () => {
      this.sources.delete(flow);
      this.sockets.release?.(flow);
    });
    this.sources.set(flow, source);
    source.endAfter(this.flowsEndMs - flow.startMs);
    source.start(this.timeZeroMs + flow.startMs);
  }

  private endAll(host: number): void {
    for (const [flow, source] of this.sources) if (flow.host === host) source.stop();
    for (const { group } of this.membershipsOf(host).all()) {
      this.evidence.membership(host, group, NOT_A_MEMBER, this.timers.nowMs());
    }
    this.memberships.delete(host);
    this.sockets.abandon(host);
  }

  private membershipsOf(host: number): Memberships {
    const known = this.memberships.get(host);
    if (known) return known;
    const memberships = new Memberships();
    memberships.onChange((membership) => {
      const { group } = membership;
      this.sockets.subscribe(host, membership);
      this.evidence.membership(host, group, wantedOf(memberships, group), this.timers.nowMs());
    });
    this.memberships.set(host, memberships);
    return memberships;
  }
}
