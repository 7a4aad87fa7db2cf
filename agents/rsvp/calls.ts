/** What applications ask of RSVP: SENDER, RESERVE and RELEASE of RFC 2205 3.11.1. */
import type { Endpoint } from '../core/traffic-control.js';
import type { Service, Tspec } from './flowspec.js';
import type { Style } from './formats/descriptors.js';
import type { SessionId } from './messages.js';

export type RsvpCall = Advertise | Withdraw | Reserve | SetFilter | Release;

export interface Advertise {
  readonly type: 'advertise';
  readonly session: SessionId;
  readonly sender: Endpoint;
  readonly tspec: Tspec;
  /** That of the data, so that Path messages go as far. */
  readonly ttl: number;
  readonly allowsFilters: boolean;
}

export interface Withdraw {
  readonly type: 'withdraw';
  readonly session: SessionId;
  readonly sender: Endpoint;
}

/** It has a rate, a delay bound, or both. */
export interface Reserve {
  readonly type: 'reserve';
  readonly session: SessionId;
  readonly style: Style;
  readonly filter: readonly Endpoint[];
  readonly service: Service;
  readonly bytesPerSecond: number | undefined;
  readonly delayBoundMs: number | undefined;
}

export interface SetFilter {
  readonly type: 'set-filter';
  readonly session: SessionId;
  readonly filter: readonly Endpoint[];
}

/** A WF or DF reservation goes whole, whatever the filter. */
export interface Release {
  readonly type: 'release';
  readonly session: SessionId;
  readonly filter: readonly Endpoint[];
}
