/** The flooding procedure (RFC 2328 13), and the answer to a request (10.7). */
import type { Instance, Provenance } from './database.js';
import type { Refusal } from './events.js';
import { hasGoodFletcher } from './formats/fletcher.js';
import {
  compareInstances,
  hasSameContents,
  LS_TYPE,
  type Lsa,
  type LsaHeader,
  type LsaName,
  MAX_AGE,
  MAX_SEQUENCE,
  withAge,
} from './formats/lsa.js';
import type { OspfInterface } from './interface.js';
import type { Neighbour } from './neighbour.js';
import type { Area, Router } from './router.js';

/** What the sender of an LSA gets for it (RFC 2328 13.5), or that the adjacency starts again. */
type Answer = 'nothing' | 'direct-ack' | 'delayed-ack' | 'bad-request';

export function receiveUpdate(from: Neighbour, lsas: readonly Lsa[]): Refusal | undefined {
  const { router, outbox } = from.iface;
  const sound = lsas.filter(({ bytes }) => hasGoodFletcher(bytes));
  const directAcks: LsaHeader[] = [];
  for (const lsa of sound.filter(({ header }) => router.knows(header.type))) {
    const answer = receiveLsa(from, withAge(lsa, lsa.header.age));
    if (answer === 'direct-ack') directAcks.push(lsa.header);
    if (answer === 'delayed-ack') outbox.delayAck(lsa.header);
    if (answer !== 'bad-request') continue;
    from.handle('bad-request');
    break;
  }
  outbox.sendAcks(from.address, directAcks);
  if (sound.length === lsas.length) return undefined;
  return { reason: 'bad-checksum', detail: `in ${lsas.length - sound.length} of its LSAs` };
}

/** RFC 2328 13.7. */
export function receiveAcks(from: Neighbour, headers: readonly LsaHeader[]): void {
  const { router, area } = from.iface;
  for (const header of headers) {
    const held = router.databaseFor(area, header.type).find(header);
    if (held && compareInstances(header, held.header) === 0) from.retransmissions.remove(held);
  }
}

export function receiveRequest(from: Neighbour, names: readonly LsaName[]): void {
  const { router, area, outbox } = from.iface;
  const held = names.flatMap((name) => router.databaseFor(area, name.type).find(name) ?? []);
  if (held.length < names.length) from.handle('bad-request');
  else outbox.sendUpdates(from.address, held);
}

/** Installs and floods an instance that this router has made. */
export function publish(router: Router, area: Area, lsa: Lsa): void {
  const instance = install(router, area, lsa, 'own');
  for (const iface of eligibleInterfaces(router, area, lsa)) flood(iface, instance, undefined);
}

/** RFC 2328 14 and 14.1. */
export function flush(router: Router, area: Area, lsa: Lsa): void {
  publish(router, area, withAge(lsa, MAX_AGE));
}

/** Steps 4 to 8. */
function receiveLsa(from: Neighbour, lsa: Lsa): Answer {
  const { router, area, outbox, state } = from.iface;
  const { header } = lsa;
  const held = router.databaseFor(area, header.type).find(header);
  if (!held && header.age === MAX_AGE && !router.isSynchronising) return 'direct-ack';

  const earliestMs = router.ports.clock.nowMs() - router.settings.minLsArrivalMs;
  const order = held ? compareInstances(header, held.header) : 1;
  if (!held || order > 0) {
    const isTooSoon = held?.provenance === 'flooded' && held.installedMs > earliestMs;
    return isTooSoon ? 'nothing' : receiveNewer(from, lsa);
  }
  if (from.requests.find(header)) return 'bad-request';
  if (order === 0) {
    const isImpliedAck = from.retransmissions.remove(held);
    if (!isImpliedAck) return 'direct-ack';
    return state === 'backup' && from.isDesignated ? 'delayed-ack' : 'nothing';
  }
  const isWrapping = held.isFlushed && held.header.sequence === MAX_SEQUENCE;
  if (!isWrapping && held.sentMs <= earliestMs) outbox.sendUpdates(from.address, [held]);
  return 'nothing';
}

/** Step 5. */
function receiveNewer(from: Neighbour, lsa: Lsa): Answer {
  const { router, area, state } = from.iface;
  const provenance = from.requests.find(lsa.header) ? 'requested' : 'flooded';
  const instance = install(router, area, lsa, provenance);
  const exits = eligibleInterfaces(router, area, lsa).filter((iface) =>
    flood(iface, instance, from),
  );
  router.originator.received(area, instance);
  if (exits.includes(from.iface)) return 'nothing';
  return state !== 'backup' || from.isDesignated ? 'delayed-ack' : 'nothing';
}

/** RFC 2328 13.2. */
function install(router: Router, area: Area, lsa: Lsa, provenance: Provenance): Instance {
  const database = router.databaseFor(area, lsa.header.type);
  const previous = database.find(lsa.header);
  const instance = database.install(lsa, provenance);
  if (previous) for (const each of router.neighbours()) each.retransmissions.remove(previous);
  const isUnchanged =
    previous?.isFlushed === instance.isFlushed && hasSameContents(previous.lsa, lsa);
  if (!isUnchanged) router.databaseChanged(lsa.header);
  return instance;
}

function eligibleInterfaces(router: Router, area: Area, { header }: Lsa): readonly OspfInterface[] {
  return header.type === LS_TYPE.external ? router.interfaces : area.interfaces;
}

/** RFC 2328 13.3. Tells whether the LSA leaves by the interface. */
function flood(iface: OspfInterface, instance: Instance, from: Neighbour | undefined): boolean {
  const lacking = [...iface.neighbours].filter(
    (neighbour) => mayLack(neighbour, instance) && neighbour !== from,
  );
  for (const neighbour of lacking) neighbour.retransmissions.add(instance);
  if (lacking.length === 0) return false;
  if (from?.iface === iface && (from.isElected || iface.state === 'backup')) return false;
  iface.outbox.flood(instance);
  return true;
}

/** Steps 1a and 1b, which also take the LSA off the neighbour's request list. */
function mayLack(neighbour: Neighbour, { header }: Instance): boolean {
  if (!neighbour.hasReached('exchange') || !neighbour.takes(header.type)) return false;
  const theirs = neighbour.requests.find(header);
  if (!theirs) return true;
  const order = compareInstances(header, theirs);
  if (order >= 0) neighbour.requests.remove(header);
  return order > 0;
}
