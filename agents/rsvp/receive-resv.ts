/** RESV, RTEAR and RERR MESSAGE ARRIVES (RFC 2209 2). */
import { ADMISSION_FAILURE, type Reason, reasonFor } from './errors.js';
import { type Flowspec, isGreater, serviceOf } from './flowspec.js';
import { OPTION_VECTOR, type Selection } from './formats/descriptors.js';
import { isStanding, type Share } from './merge.js';
import {
  includesSender,
  type Resv,
  type ResvErr,
  type ResvTear,
  selectionKey,
} from './messages.js';
import { type Neighbour, UNICAST_TTL } from './node.js';
import { type HopRequest, isSameRequest } from './requests.js';
import type { Session } from './session.js';

export function receiveResv(session: Session, message: Resv, nextHop: Neighbour): void {
  const { requests, admission } = session;
  const { carried, confirm, atmLeaf: leaf } = message;
  if (leaf?.isRider) {
    session.crossings?.receiveRider(message, leaf, nextHop);
    return;
  }
  const lifetimeMs = session.node.lifetimeMs(message.refreshMs);
  let needsUpdate = false;
  for (const descriptor of message.descriptors) {
    const before = requests.get(nextHop, descriptor);
    // A confirmation that waits for a circuit outlasts a refresh.
    const request = { descriptor, nextHop, carried, confirm: confirm ?? before?.confirm, leaf };
    const isRefresh = before !== undefined && isSameRequest(before, request);
    if (!isRefresh) needsUpdate = dropOutdatedRivals(session, request, before) || needsUpdate;
    const reason = isRefresh ? undefined : objectionTo(session, request, before);
    if (reason) {
      const inPlace = reason.code === ADMISSION_FAILURE && session.isReserved(nextHop, descriptor);
      session.refuse(nextHop, descriptor, reason, inPlace);
      if (!before) continue;
      const kept = keptOf(before, request);
      requests.store(kept, lifetimeMs);
      needsUpdate ||= !isSameRequest(before, kept);
      continue;
    }
    requests.store(request, lifetimeMs);
    // The next descriptor must find this one's capacity taken.
    if (!isRefresh && descriptor !== message.descriptors.at(-1)) admission.update();
    needsUpdate ||= !isRefresh || confirm !== undefined || before.wasRefused === true;
  }
  if (needsUpdate) session.update();
}

export function receiveResvTear(session: Session, message: ResvTear, nextHop: Neighbour): void {
  const { requests } = session;
  for (const selection of message.descriptors) {
    const request = requests.get(nextHop, selection);
    if (!request) continue;
    if (selection.style === 'SE') requests.narrow(request, selection.filter, 'torn-down');
    else requests.remove(request, 'torn-down');
  }
  session.carriedByTear = message.carried;
  session.update();
  session.carriedByTear = [];
}

export function receiveResvErr(session: Session, message: ResvErr): void {
  const upstream = session.upstreamAt(message.hop);
  if (!upstream) return;
  const { error } = message;
  const [failed] = message.descriptors;
  const refusedFlowspec = error.code === ADMISSION_FAILURE ? failed?.flowspec : undefined;
  upstream.doubt();
  upstream.standing.refuse(failed, error.inPlace);
  if (failed && refusedFlowspec) upstream.blockade(failed, refusedFlowspec);
  upstream.awaitsPath ||= [reasonFor('no-path').code, reasonFor('no-sender').code].includes(
    error.code,
  );

  const demands = failed ? [upstream.demands.get(selectionKey(failed))] : upstream.demands.values();
  for (const share of [...demands].flatMap((demand) => demand?.shares ?? [])) {
    const standing = upstream.standing.leftFor(share.request.descriptor);
    if (error.inPlace && refusedFlowspec && isSpared({ ...share, standing }, refusedFlowspec))
      continue;
    const part = failed ? partFor(share, failed) : share.request.descriptor;
    if (part) passOn(session, message, share, part);
  }
  session.update();
}

function objectionTo(
  session: Session,
  request: HopRequest,
  before: HopRequest | undefined,
): Reason | undefined {
  const { descriptor } = request;
  const others = session.requests.all().filter((other) => other !== before);
  const vector = OPTION_VECTOR[descriptor.style];
  const rival = others.find((other) => OPTION_VECTOR[other.descriptor.style] !== vector);
  if (rival) return reasonFor('conflicting-style', OPTION_VECTOR[rival.descriptor.style]);

  if (session.sendersWanted(request).length === 0) {
    const isAnonymous = session.sendersSelected(descriptor).some((s) => !s.current.allowsFilters);
    const isFiltered = descriptor.style !== 'WF';
    if (isAnonymous && isFiltered) return reasonFor('conflicting-style', OPTION_VECTOR.WF);
    return reasonFor(session.senders.size === 0 ? 'no-path' : 'no-sender');
  }
  if (serviceRivals(session, request, before).length > 0) return reasonFor('service-conflict');
  return session.admission.objectionTo(request, before);
}

function serviceRivals(
  session: Session,
  { descriptor }: HopRequest,
  before: HopRequest | undefined,
): HopRequest[] {
  const isRival = (other: HopRequest): boolean =>
    selectionKey(other.descriptor) === selectionKey(descriptor) &&
    serviceOf(other.descriptor.flowspec) !== serviceOf(descriptor.flowspec);
  return session.requests.all().filter((other) => other !== before && isRival(other));
}

/** Next hops that all change service would each be refused for what the others had. */
function dropOutdatedRivals(
  session: Session,
  request: HopRequest,
  before: HopRequest | undefined,
): boolean {
  const rivals = serviceRivals(session, request, before);
  if (rivals.length === 0 || !rivals.every(({ isOutdated }) => isOutdated)) return false;
  for (const rival of rivals) session.requests.remove(rival, 'torn-down');
  return true;
}

/** RFC 2205 2.5: what was there stays. A dynamic filter needs no admission, so it does change. */
function keptOf(before: HopRequest, { descriptor }: HopRequest): HopRequest {
  const { flowspec } = before.descriptor;
  if (descriptor.style === 'DF') return { ...before, descriptor: { ...descriptor, flowspec } };
  return { ...before, isOutdated: serviceOf(flowspec) !== serviceOf(descriptor.flowspec) };
}

/** RFC 2205 3.5, 5: a smaller request still has the reservation in place, if that names its senders. */
function isSpared(share: Share, refused: Flowspec): boolean {
  const { standing, senders, flowspec } = share;
  if (standing?.style === 'DF') return false;
  const isNewcomer =
    standing?.style === 'SE' && senders.some(({ id }) => !includesSender(standing.filter, id));
  return isStanding(share) || (isGreater(refused, flowspec) && !isNewcomer);
}

/** RFC 2205 3.1.8 and 3.4: the error as far as it concerns one request. Nothing if it does not. */
function partFor({ senders }: Share, failed: Selection): Selection | undefined {
  const ids = senders.map(({ id }) => id);
  if (failed.style === 'DF') return failed;
  if (failed.style === 'WF') {
    const scope = failed.scope?.filter((address) => ids.some((id) => id.address === address));
    return scope?.length === 0 ? undefined : { ...failed, scope };
  }
  const filter = failed.filter.filter((id) => includesSender(ids, id));
  return filter.length === 0 ? undefined : { ...failed, filter };
}

function passOn(session: Session, message: ResvErr, { request }: Share, part: Selection): void {
  const { nextHop, descriptor } = request;
  if (!nextHop) {
    session.receiver.refused(descriptor, part, message.error);
    return;
  }
  const hop = session.node.hopOn(nextHop.interfaceIndex);
  const optionVector = OPTION_VECTOR[part.style];
  session.node.send(
    { ...message, sendTtl: UNICAST_TTL, hop, optionVector, descriptors: [part] },
    { destination: nextHop.address },
  );
}
