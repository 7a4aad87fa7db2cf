/** What a session asks of one previous hop: RESV REFRESH (RFC 2209 2), and blockade state. */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { describeFlowspec } from './describe.js';
import { type Flowspec, isGreater } from './flowspec.js';
import { type Descriptor, OPTION_VECTOR, type Selection } from './formats/descriptors.js';
import type { RawObject } from './formats/objects.js';
import { type Demand, distinct } from './merge.js';
import { type Hop, includesSender, senderKey } from './messages.js';
import { type Neighbour, UNICAST_TTL } from './node.js';
import { isSameRequest } from './requests.js';
import type { Sender } from './sender.js';
import type { Session } from './session.js';
import { Standing } from './standing.js';

/** Keeps a message well inside one IP packet. FF and DF descriptors stand alone, so it can be cut. */
const DESCRIPTOR_BYTES_PER_MESSAGE = 16_000;

/** No `senderKey` is negative. */
const ANY_SENDER = -1;

export class Upstream {
  /** By `selectionKey`. */
  demands: ReadonlyMap<number, Demand> = new Map();
  /** Qb and Tb, for each sender or for all. */
  readonly blockades = new Map<number, { flowspec: Flowspec; readonly timer: Timer }>();
  readonly standing = new Standing();
  /** It lacks path state, or may have lost ours, so its next Path shows that it is worth asking again. */
  awaitsPath = false;
  /** The refreshes that it sends even on hard state, in case its last change was lost. */
  private repeatsLeft = 0;
  private readonly refreshTimer: Timer;

  constructor(
    private readonly session: Session,
    readonly hop: Neighbour,
  ) {
    this.refreshTimer = session.node.ports.clock.timer('Resv refresh', () => this.refreshIfSoft());
  }

  /** Tells the previous hop what has changed. `confirmed` it has just been sent. */
  change(demands: ReadonlyMap<number, Demand>, confirmations: Confirmations): void {
    const before = this.demands;
    const torn: Part[] = [];
    for (const [key, old] of before) torn.push(...lostPart(old, demands.get(key)));
    const [next] = demands.values();
    // A request of another style would be refused while the old one stands.
    const mustTearFirst = torn.some(
      ({ descriptor }) => next && vectorOf(descriptor) !== vectorOf(next.descriptor),
    );
    this.adopt(demands);
    if (mustTearFirst) this.sendTear(torn);
    for (const [receiver, some] of confirmations) this.sendResv(some, receiver);
    const isAllSent = [...confirmations.values()].some((some) => some.length === demands.size);
    const isChanged = [...demands].some(([key, demand]) => {
      const old = before.get(key);
      return !old || !isSameRequest(old, demand);
    });
    if (isChanged) this.doubt();
    if (isChanged && !isAllSent) this.sendResv([...demands.values()]);
    if (!mustTearFirst) this.sendTear(torn);
  }

  /** Takes on a change that the previous hop has made by itself. */
  adopt(demands: ReadonlyMap<number, Demand>): void {
    this.demands = demands;
    this.standing.ask(demands);
    if (demands.size > 0 && !this.refreshTimer.running) this.scheduleRefresh();
    if (demands.size > 0) return;
    this.refreshTimer.stop();
    for (const { timer } of this.blockades.values()) timer.stop();
  }

  refresh(): void {
    this.awaitsPath = false;
    this.standing.askAgain();
    this.sendResv([...this.demands.values()]);
    this.scheduleRefresh();
  }

  /** An ATM circuit has shown that the previous hop has the request. */
  acknowledged(): void {
    this.repeatsLeft = 0;
  }

  doubt(): void {
    this.repeatsLeft = this.session.node.settings.lifetimeFactor;
  }

  /** RFC 2205 3.5. A dynamic filter is never merged, so it holds up no one else's. */
  blockade({ style, filter }: Selection, flowspec: Flowspec): void {
    if (style === 'DF') return;
    const { ports, settings } = this.session.node;
    for (const key of style === 'WF' ? [ANY_SENDER] : filter.map(senderKey)) {
      const known = this.blockades.get(key);
      const timer = known?.timer ?? ports.clock.timer('blockade', () => this.liftBlockade(key));
      timer.start(settings.blockadeFactor * settings.refreshMs);
      this.blockades.set(key, { flowspec, timer });
      if (!known) this.report('blockaded', flowspec);
    }
  }

  isBlockaded({ style }: Selection, flowspec: Flowspec, senders: readonly Sender[]): boolean {
    if (style === 'DF' || this.blockades.size === 0) return false;
    const keys = style === 'WF' ? [ANY_SENDER] : senders.map(({ id }) => senderKey(id));
    return keys.some((key) => {
      const blockade = this.blockades.get(key);
      return blockade !== undefined && !isGreater(blockade.flowspec, flowspec);
    });
  }

  private liftBlockade(key: number): void {
    const blockade = this.blockades.get(key);
    this.blockades.delete(key);
    if (blockade) this.report('blockade-lifted', blockade.flowspec);
    this.session.update();
  }

  private refreshIfSoft(): void {
    if (this.repeatsLeft-- <= 0 && this.session.crossings?.needsNoRefresh(this))
      this.scheduleRefresh();
    else this.refresh();
  }

  private scheduleRefresh(): void {
    const { node } = this.session;
    this.refreshTimer.start(node.jittered(node.settings.refreshMs));
  }

  private sendResv(demands: readonly Part[], confirm?: Address): void {
    const { node, crossings } = this.session;
    const atmLeaf = crossings?.leafFor(this);
    for (const common of this.messagesFor(demands)) {
      const { refreshMs } = node.settings;
      node.send(
        { type: 'resv', ...common, refreshMs, confirm, atmLeaf },
        { destination: this.hop.address },
      );
    }
  }

  private sendTear(torn: readonly Part[]): void {
    for (const common of this.messagesFor(torn)) {
      const carried = distinct([common.carried, this.session.carriedByTear]);
      const message = { type: 'resv-tear', ...common, carried } as const;
      this.session.node.send(message, { destination: this.hop.address });
    }
  }

  private *messagesFor(parts: readonly Part[]): Generator<Contents> {
    const { address } = this.session.node.interfaceAt(this.hop.interfaceIndex);
    for (const some of batches(parts)) {
      const descriptors = some.map(({ descriptor }) => descriptor);
      yield {
        sendTtl: UNICAST_TTL,
        session: this.session.id,
        carried: distinct(some.map(({ carried }) => carried)),
        hop: { address, logicalInterface: this.hop.logicalInterface },
        optionVector: descriptors.map(vectorOf)[0] ?? 0,
        descriptors,
      };
    }
  }

  private report(type: string, flowspec: Flowspec): void {
    const previousHop = formatAddress(this.hop.address);
    this.session.emit(type, { previousHop, ...describeFlowspec(flowspec) });
  }
}

/** The demands that each receiver wants confirmed. */
export type Confirmations = ReadonlyMap<Address, readonly Demand[]>;

type Part = Pick<Demand, 'descriptor' | 'carried'>;

interface Contents {
  readonly sendTtl: number;
  readonly session: Session['id'];
  readonly carried: readonly RawObject[];
  readonly hop: Hop;
  readonly optionVector: number;
  readonly descriptors: readonly Descriptor[];
}

function batches(parts: readonly Part[]): Part[][] {
  const all: Part[][] = [];
  let room = 0;
  for (const part of parts) {
    const { filter, scope = [] } = part.descriptor;
    // No less than its objects take: a flowspec, and an entry for each sender.
    const bytes = 64 + 12 * filter.length + 4 * scope.length;
    if (bytes > room) {
      all.push([]);
      room = DESCRIPTOR_BYTES_PER_MESSAGE;
    }
    all.at(-1)?.push(part);
    room -= bytes;
  }
  return all;
}

function vectorOf({ style }: Selection): number {
  return OPTION_VECTOR[style];
}

/** What a ResvTear must name, now that `old` has become `current`. */
function lostPart({ descriptor }: Demand, current: Demand | undefined): Part[] {
  if (!current) return [{ descriptor, carried: [] }];
  if (descriptor.style !== 'SE') return [];
  const filter = descriptor.filter.filter((id) => !includesSender(current.descriptor.filter, id));
  return filter.length > 0 ? [{ descriptor: { ...descriptor, filter }, carried: [] }] : [];
}
