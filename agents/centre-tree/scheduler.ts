/** The scheduler (2.1, 2.2): from the registrations to critical sets, each with a centre. */
import { type Address, formatAddress } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import { Contest } from './contest.js';
import { formSets, mostAtOnce, namedSets, type PlacedSender } from './critical-sets.js';
import type { Graph, Reached } from './graph.js';
import type { Advert, Body, CriticalSet } from './messages.js';
import type { Router } from './router.js';
import type { Grouping } from './settings.js';
import { type Distance, firstPhase } from './tournament.js';

/** Registrations that never stop coming put a review off for no more than this many waits. */
const MAX_GATHERS = 5;

interface Draft {
  readonly group: Address;
  readonly set: number;
  senders: CriticalSet['senders'];
  concurrent: number;
  centre: Address | undefined;
  contest?: Contest | undefined;
}

export class Scheduler {
  private drafts: Draft[];
  private hasReviewed = false;
  private lastMatchId: number;
  private readonly gather: Timer;
  private gatherEndsMs = 0;

  /** It keeps the sets that it `inherits` from the scheduler before it. */
  constructor(
    private readonly router: Router,
    private readonly grouping: Grouping,
    private readonly graph: Graph,
    private readonly reachable: () => ReadonlyMap<Address, Advert>,
    inherits: readonly CriticalSet[],
    private readonly onChange: () => void,
  ) {
    this.drafts = inherits.map((set) => ({ ...set }));
    this.lastMatchId = Math.floor(router.ports.random.between(0, 2 ** 30));
    this.gather = router.timer('gather', () => this.review());
  }

  /** Those that have a centre. Nothing until the registrations have first been read. */
  sets(): CriticalSet[] | undefined {
    if (!this.hasReviewed) return undefined;
    return this.drafts.flatMap(({ group, set, centre, concurrent, senders }) =>
      centre === undefined ? [] : { group, set, centre, concurrent, senders },
    );
  }

  /** The participants or the network have changed. */
  reviewSoon(): void {
    const { gatherMs } = this.router.settings;
    const nowMs = this.router.ports.clock.nowMs();
    if (!this.gather.running) this.gatherEndsMs = nowMs + MAX_GATHERS * gatherMs;
    this.gather.start(Math.max(0, Math.min(gatherMs, this.gatherEndsMs - nowMs)));
  }

  receive(winner: Body<'winner'>): void {
    for (const { contest } of this.drafts) contest?.receive(winner);
  }

  stop(): void {
    this.gather.stop();
    for (const { contest } of this.drafts) contest?.stop();
  }

  private review(): void {
    const senders = [...this.reachable().values()]
      .flatMap(({ senders, router, domain }) =>
        senders.map((each) => ({ ...each, router, domain })),
      )
      .sort((a, b) => a.group - b.group || a.source - b.source);
    const distance = distancesIn(this.graph);
    const before = this.drafts;
    this.drafts = [...new Set(senders.map(({ group }) => group))].flatMap((group) => {
      // While a link's routers settle which of them is designated, two may name the same sender.
      const own = new Map(senders.filter((s) => s.group === group).map((s) => [s.source, s]));
      const old = before.filter((draft) => draft.group === group);
      return this.reviewGroup(group, [...own.values()], old, distance);
    });
    for (const draft of before) if (!this.drafts.includes(draft)) draft.contest?.stop();
    this.hasReviewed = true;
    this.onChange();
  }

  private reviewGroup(
    group: Address,
    senders: readonly PlacedSender[],
    old: readonly Draft[],
    distance: Distance,
  ): Draft[] {
    const homes = new Map(old.flatMap((each) => each.senders.map((s) => [s.source, each.set])));
    return [...formSets(senders, homes, this.grouping, distance)].map(([set, members]) => {
      const senders = members.map(({ source, bytesPerSecond }) => ({ source, bytesPerSecond }));
      const concurrent = this.grouping.concurrent ?? mostAtOnce(members);
      const goesOn = members.some(({ source }) => homes.get(source) === set);
      const kept = goesOn ? old.find((each) => each.set === set) : undefined;
      const draft = kept ?? { group, set, senders, concurrent, centre: undefined };
      draft.senders = senders;
      draft.concurrent = concurrent;
      if (!this.stands(draft)) this.selectCentre(draft, members, distance);
      return draft;
    });
  }

  /** 2.3: a centre is not moved while it can be reached. */
  private stands({ centre, contest }: Draft): boolean {
    const needed = centre === undefined ? contest?.players() : [centre];
    return needed?.every((router) => this.reachable().has(router)) ?? false;
  }

  private selectCentre(draft: Draft, members: readonly PlacedSender[], distance: Distance): void {
    const names = { group: formatAddress(draft.group), set: draft.set };
    const onWon = (centre: Address, phases: number): void => {
      draft.centre = centre;
      draft.contest = undefined;
      const senders = draft.senders.map(({ source }) => formatAddress(source));
      const details = { centre: formatAddress(centre), senders, phases };
      this.router.ports.events.emit({ type: 'centre', ...names, ...details });
      this.onChange();
    };
    draft.contest?.stop();
    draft.centre = undefined;
    const given = namedSets(this.grouping)[draft.set - 1]?.centre;
    if (given !== undefined && this.reachable().has(given)) {
      onWon(given, 0);
      return;
    }
    const senders = members.map(({ router }) => router);
    const phase = firstPhase(senders, this.receiversOf(draft, members), distance);
    draft.contest = new Contest(this.router, names, phase, () => ++this.lastMatchId, onWon);
    draft.contest.start();
  }

  /** 2.2: a sender that shares with nobody has its own router for a centre. */
  private receiversOf({ group }: Draft, members: readonly PlacedSender[]): Address[] {
    if (members.length === 1 && this.grouping.sets !== 'rendezvous') return [];
    const domains = members.map(({ domain }) => domain);
    return [...this.reachable().values()]
      .filter(({ groups, domain }) => groups.includes(group) && domains.includes(domain))
      .map(({ router }) => router)
      .sort((a, b) => a - b);
  }
}

function distancesIn(graph: Graph): Distance {
  const known = new Map<Address, Map<Address, Reached>>();
  return (from, to) => {
    const paths = known.get(from) ?? graph.pathsFrom(from);
    known.set(from, paths);
    return paths.get(to)?.distance ?? 0;
  };
}
