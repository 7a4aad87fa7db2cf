/** Draws the faults that one seed adds to a lab's timeline. */
import { formatAddress, isMulticast, isSourceSpecificGroup } from '../../agents/core/address.js';
import { Random } from '../../agents/core/random.js';
import { formatTime } from '../../agents/core/units.js';
import { isOverlay, itemAt, type PlannedLink, type PlannedNode } from '../lab/plan.js';
import { byTime, type Entry, type Membership } from './entries.js';
import type { Subject } from './subject.js';

const MAX_FAULTS = 16;

/** Of the quiet time: the least span in which faults begin. */
const STORM_SHARE = 1 / 3;

export function drawSchedule(subject: Subject, seed: number): Entry[] {
  return new Storm(subject, seed).draw();
}

class Storm {
  private readonly random: Random;
  private readonly spanMs: number;
  private readonly entries: Entry[];
  private readonly links: readonly PlannedLink[];
  private readonly hosts: readonly PlannedNode[];
  /** How many more failures are never repaired. With many, no member would be within reach. */
  private lastingLeft: number;

  constructor(
    private readonly subject: Subject,
    seed: number,
  ) {
    const { plan, entries, quietMs } = subject;
    this.random = new Random(seed, 'schedule');
    this.spanMs = Math.max(entries.at(-1)?.atMs ?? 0, quietMs * STORM_SHARE);
    this.entries = [...entries];
    this.links = plan.links.filter((link) => !isOverlay(link));
    this.hosts = plan.nodes.filter(({ kind }) => kind === 'host');
    this.lastingLeft = this.pick([0, 1, 1, 2]);
  }

  draw(): Entry[] {
    const all = [this.flap, this.crash, this.disturb, this.disturb, this.reroute];
    all.push(this.churn, this.churn, this.request);
    // Groce and others, "Swarm testing": leaving kinds out lets the rest go deeper.
    const some = all.filter(() => this.chance(0.7));
    const kinds = some.length > 0 ? some : all;
    for (let left = this.whole(1, MAX_FAULTS); left > 0; left--) {
      this.entries.push(...this.pick(kinds).call(this, this.moment()));
    }
    return byTime(this.entries);
  }

  private flap(atMs: number): Entry[] {
    const { name } = this.pickLink();
    return this.outage({ atMs, 'link-down': name }, { 'link-up': name });
  }

  /** A sender's flows would end for good, and leave nothing to test. */
  private crash(atMs: number): Entry[] {
    const { nodes, flows } = this.subject.plan;
    const others = nodes.filter(({ index }) => !flows.some(({ host }) => host === index));
    if (others.length === 0) return [];
    const { name } = this.pickMostly(others, ({ kind }) => kind !== 'host');
    return this.outage({ atMs, crash: name }, { restart: name });
  }

  private outage(failure: Entry, repair: Omit<Entry, 'atMs'>): Entry[] {
    if (this.lastingLeft-- > 0) return [failure];
    return [failure, { ...repair, atMs: failure.atMs + this.span(10, this.spanMs) }];
  }

  /** It mostly spans some other action, so as to catch the messages that follow from that. */
  private disturb(atMs: number): Entry[] {
    const { nodes } = this.subject.plan;
    const momentMs = this.chance(0.7) ? this.pick(this.entries).atMs : atMs;
    const link = this.pick(this.links);
    const sender = itemAt(nodes, this.pick(link.ends).node);
    const sendersLinks = this.links.filter(({ ends }) =>
      ends.some(({ node }) => node === sender.index),
    );
    const forMs = this.span(this.spanMs / 50, this.spanMs);
    const late = formatTime(this.span(10, this.spanMs / 4));
    const harm = this.pick<Record<string, string>>([
      { loss: '100%' },
      { loss: '50%' },
      { delay: late },
      { delay: late, jitter: late },
    ]);
    const from: Record<string, string> = this.chance(0.5) ? { from: sender.name } : {};
    const startMs = Math.max(0, momentMs - this.whole(0, forMs / 2));
    return (this.chance(0.5) ? sendersLinks : [link]).map(({ name }) => ({
      atMs: startMs,
      other: { disturb: { link: name, ...from, for: formatTime(forMs), ...harm } },
    }));
  }

  /** Costs stay near the lab's own, since some protocols count to a small infinity. */
  private reroute(atMs: number): Entry[] {
    const { name, ends } = this.pickLink();
    const cost = this.whole(1, Math.min(itemAt(ends, 0).values.cost + 2, 0xffff));
    return [{ atMs, other: { 'set-link': { link: name, cost } } }];
  }

  private churn(atMs: number): Entry[] {
    const { plan, entries } = this.subject;
    const flows = plan.flows.filter(({ destination }) => isMulticast(destination));
    if (flows.length === 0) return [];
    const { destination, host: sender } = this.pick(flows);
    const host = this.pick(this.hosts);
    const named = entries.flatMap(({ join }) => (join?.host === host.name && join.link) || []);
    const where = named.length > 0 ? this.pick([{}, ...named.map((link) => ({ link }))]) : {};
    const whole: Membership = { host: host.name, group: formatAddress(destination), ...where };
    if (this.chance(0.35)) return [{ atMs, leave: whole }];
    const source = [itemAt(plan.nodes, sender).name];
    const filter = isSourceSpecificGroup(destination)
      ? { source }
      : this.pick([{}, {}, {}, {}, { source }, { exclude: source }]);
    const levels = entries.flatMap(({ join }) => join?.qos ?? []);
    const wishes = [{}, { qos: false }, ...levels.map((qos) => ({ qos }))];
    const wish = runs(host, 'multigrip') ? this.pick(wishes) : {};
    return [{ atMs, join: { ...whole, ...filter, ...wish } }];
  }

  /** One of the lab's own requests, made or given up by any host that could. */
  private request(atMs: number): Entry[] {
    const requests = this.subject.entries.flatMap(({ reserve }) => reserve ?? []);
    if (requests.length === 0) return [];
    const request = this.pick(requests);
    const flows = request.flows.flatMap((name) => this.subject.flows.get(name) ?? []);
    const able = this.hosts.filter(
      (host) =>
        runs(host, 'rsvp') &&
        flows.every((flow) => flow.host !== host.index && isMulticast(flow.destination)),
    );
    const host = this.pick([request.host, ...able.map(({ name }) => name)]);
    if (this.chance(0.4)) return [{ atMs, release: { host, flows: request.flows } }];
    return [{ atMs, reserve: { ...request, host } }];
  }

  /** Half of all faults come on the heels of something else, where the races are. */
  private moment(): number {
    if (this.chance(0.5)) return this.whole(0, this.spanMs);
    return (
      Math.round(Math.min(this.pick(this.entries).atMs, this.spanMs)) +
      this.span(1, this.spanMs / 4)
    );
  }

  /** Mostly one between routers or switches, where there may be another way. */
  private pickLink(): PlannedLink {
    const { nodes } = this.subject.plan;
    return this.pickMostly(this.links, ({ ends }) => {
      return ends.filter(({ node }) => itemAt(nodes, node).kind !== 'host').length > 1;
    });
  }

  private pickMostly<Item>(items: readonly Item[], isFavoured: (item: Item) => boolean): Item {
    const favoured = items.filter(isFavoured);
    return this.pick(favoured.length > 0 && this.chance(0.6) ? favoured : items);
  }

  /** Each order of magnitude is as likely as any other. */
  private span(leastMs: number, mostMs: number): number {
    return Math.ceil(Math.exp(this.random.between(Math.log(leastMs), Math.log(mostMs))));
  }

  private whole(least: number, most: number): number {
    return Math.floor(this.random.between(least, most + 1));
  }

  private chance(ratio: number): boolean {
    return this.random.between(0, 1) < ratio;
  }

  private pick<Item>(items: readonly Item[]): Item {
    return itemAt(items, this.whole(0, items.length - 1));
  }
}

function runs({ protocols }: PlannedNode, key: string): boolean {
  return protocols.some((protocol) => protocol.key === key);
}
