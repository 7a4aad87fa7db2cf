/** A node's state, as a router would show it. */
import { formatAddress } from '../core/address.js';
import type { JsonObject } from '../core/ports.js';
import {
  describeFlowspec,
  describeSelection,
  describeSender,
  describeSession,
  describeTspec,
  dotted,
} from './describe.js';
import type { Session } from './session.js';

export function rsvpTables(sessions: readonly Session[]): Record<string, JsonObject[]> {
  const table = (rowsOf: (session: Session) => JsonObject[]): JsonObject[] =>
    sessions.flatMap((session) =>
      rowsOf(session).map((row) => ({ ...describeSession(session.id), ...row })),
    );
  return {
    paths: table(paths),
    requests: table(requests),
    reservations: table(reservations),
    upstream: table(upstream),
    blockades: table(blockades),
  };
}

function paths(session: Session): JsonObject[] {
  return [...session.senders.values()].map(({ id, current, downstream }) => ({
    ...describeSender(id),
    previousHop: dotted(current.previousHop?.address),
    incoming: current.previousHop && nameOf(session, current.previousHop.interfaceIndex),
    outgoing: downstream.outgoing.map((index) => nameOf(session, index)),
    filters: current.allowsFilters,
    ...describeTspec(current.tspec),
  }));
}

function requests(session: Session): JsonObject[] {
  return session.requests.all().map(({ nextHop, descriptor }) => ({
    interface: nameOf(session, nextHop.interfaceIndex),
    nextHop: formatAddress(nextHop.address),
    ...describeSelection(descriptor),
  }));
}

function reservations(session: Session): JsonObject[] {
  return [...session.admission.pipes.values()].map(
    ({ interfaceIndex, style, filter, flowspec }) => ({
      interface: nameOf(session, interfaceIndex),
      style,
      filter: filter?.map(describeSender),
      ...describeFlowspec(flowspec),
    }),
  );
}

function upstream({ upstreams }: Session): JsonObject[] {
  return [...upstreams.values()].flatMap(({ hop, demands }) =>
    [...demands.values()].map(({ descriptor }) => ({
      previousHop: formatAddress(hop.address),
      ...describeSelection(descriptor),
    })),
  );
}

function blockades({ upstreams }: Session): JsonObject[] {
  return [...upstreams.values()].flatMap(({ hop, blockades }) =>
    [...blockades.values()].map(({ flowspec, timer }) => ({
      previousHop: formatAddress(hop.address),
      ...describeFlowspec(flowspec),
      expiresInMs: Math.round(timer.remainingMs),
    })),
  );
}

function nameOf({ node }: Session, interfaceIndex: number): string {
  return node.interfaceAt(interfaceIndex).name;
}
