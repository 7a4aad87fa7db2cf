/** Answers or passes on the requests for confirmation (RFC 2205 2.6 and 3.1.4). */
import type { Address } from '../core/address.js';
import { CONFIRMATION } from './errors.js';
import { OPTION_VECTOR } from './formats/descriptors.js';
import { type Demand, isCovered, type Share } from './merge.js';
import { includesSender, selectionKey } from './messages.js';
import { UNICAST_TTL } from './node.js';
import type { Request } from './requests.js';
import type { Sender } from './sender.js';
import type { Session } from './session.js';
import type { Confirmations, Upstream } from './upstream.js';

export type DemandsByHop = ReadonlyMap<Upstream, ReadonlyMap<number, Demand>>;

interface Part {
  readonly upstream: Upstream;
  readonly demand: Demand;
  readonly share: Share;
}

/** Gives what each previous hop must be asked to confirm. */
export function settleConfirmations(
  session: Session,
  requests: readonly Request[],
  demandsByHop: DemandsByHop,
): Map<Upstream, Confirmations> {
  const passedOn = new Map<Upstream, Map<Address, Demand[]>>();
  for (const request of requests) {
    const receiver = request.confirm;
    if (receiver === undefined) continue;
    request.confirm = undefined;
    const parts = partsOf(request, demandsByHop);
    if (parts.some(({ share }) => share.isBlockaded)) continue;

    const open = parts.filter(
      ({ upstream, demand, share }) =>
        !isCovered(share, demand) || upstream.standing.isRefused(demand.descriptor),
    );
    for (const { upstream, demand } of open) {
      const byReceiver = passedOn.get(upstream) ?? new Map<Address, Demand[]>();
      byReceiver.set(receiver, [...(byReceiver.get(receiver) ?? []), demand]);
      passedOn.set(upstream, byReceiver);
    }
    const undecided = open.flatMap(({ share }) => share.senders);
    confirmHere(session, request, receiver, undecided);
  }
  return passedOn;
}

/** What the request has become on the way to each previous hop. */
function partsOf(request: Request, demandsByHop: DemandsByHop): Part[] {
  const parts: Part[] = [];
  for (const [upstream, demands] of demandsByHop) {
    const demand = demands.get(selectionKey(request.descriptor));
    const share = demand?.shares.find((each) => each.request === request);
    if (demand && share) parts.push({ upstream, demand, share });
  }
  return parts;
}

/** Only a list of senders can be confirmed in part. */
function confirmHere(
  session: Session,
  { nextHop, descriptor }: Request,
  receiver: Address,
  undecided: readonly Sender[],
): void {
  if (!nextHop || (undecided.length > 0 && descriptor.style !== 'SE')) return;
  const pending = undecided.map(({ id }) => id);
  const filter = descriptor.filter.filter((id) => !includesSender(pending, id));
  if (descriptor.style === 'SE' && filter.length === 0) return;
  const { address: node } = session.node.interfaceAt(nextHop.interfaceIndex);
  session.node.send(
    {
      type: 'resv-conf',
      sendTtl: UNICAST_TTL,
      session: session.id,
      carried: [],
      error: { node, inPlace: false, code: CONFIRMATION, value: 0 },
      confirm: receiver,
      optionVector: OPTION_VECTOR[descriptor.style],
      descriptors: [{ ...descriptor, filter }],
    },
    { destination: receiver },
  );
}
