/** The Prunes that dependent neighbours have sent (3.5.3), and the Grafts that end them (3.6.2). */
import {
  type Address,
  formatAddress,
  formatPrefix,
  type Prefix,
  prefixContains,
} from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { PruneEvent, Refusal } from './events.js';
import { HOST_MASK_LENGTH } from './formats/mask.js';
import type { Neighbour } from './interface.js';
import type { Graft, Prune, Subject } from './messages.js';
import type { Route } from './route.js';
import type { Router } from './router.js';

export interface HeldPrune {
  readonly neighbour: Neighbour;
  /** One host, or a whole source network. */
  readonly sources: Prefix;
  readonly group: Address;
  readonly route: Route;
  readonly lifetime: Timer;
}

export class Prunes {
  private readonly byGroup = new Map<Address, Set<HeldPrune>>();

  constructor(private readonly router: Router) {}

  all(): HeldPrune[] {
    return [...this.byGroup.values()].flatMap((prunes) => [...prunes]);
  }

  /** Those that stop all of these sources. */
  covering(sources: Prefix, group: Address): HeldPrune[] {
    return this.ofGroup(group).filter((prune) => covers(prune.sources, sources));
  }

  receivePrune(neighbour: Neighbour, prune: Prune): Refusal | undefined {
    const { source, group, maskLength } = prune;
    const detail = `(${formatAddress(source)}, ${formatAddress(group)})`;
    const route = this.router.routes.lookup(source);
    if (!route) return { reason: 'unknown-flow', detail };
    const sources = sourcesOf(prune, route);
    if (maskLength !== undefined && maskLength !== sources.length) {
      return { reason: 'wrong-mask', detail: `/${maskLength} for ${formatPrefix(route.network)}` };
    }
    const flows = this.router.flowsOf(group);
    if (!flows.some((flow) => prefixContains(sources, flow.source))) {
      return { reason: 'unknown-flow', detail };
    }
    if (!route.isDependent(neighbour)) return { reason: 'not-dependent', detail };

    const earlier = this.covering(sources, group).find(
      (held) => held.neighbour === neighbour && held.sources.length === sources.length,
    );
    const { lifetime } = earlier ?? this.add({ neighbour, sources, group, route });
    lifetime.start(prune.lifetimeSeconds * 1000);
    return undefined;
  }

  /** A Graft for one source also ends a Prune of its whole network. */
  receiveGraft(neighbour: Neighbour, graft: Graft): void {
    neighbour.iface.send({ ...graft, type: 'graft-ack' }, neighbour);
    for (const held of this.ofGroup(graft.group)) {
      const sources = sourcesOf(graft, held.route);
      const isMeant =
        prefixContains(held.route.network, graft.source) &&
        (covers(held.sources, sources) || covers(sources, held.sources));
      if (held.neighbour === neighbour && isMeant) this.remove(held, 'prune-grafted');
    }
  }

  /** The neighbour has restarted, or no longer depends on this router for one route. */
  flush(neighbour: Neighbour, route?: Route): void {
    for (const held of this.all()) {
      const isMeant = !route || held.route === route;
      if (held.neighbour === neighbour && isMeant) this.remove(held, 'prune-flushed');
    }
  }

  private ofGroup(group: Address): HeldPrune[] {
    return [...(this.byGroup.get(group) ?? [])];
  }

  private add(prune: Omit<HeldPrune, 'lifetime'>): HeldPrune {
    const lifetime = this.router.timer('prune lifetime', () => this.remove(held, 'prune-expired'));
    const held: HeldPrune = { ...prune, lifetime };
    this.byGroup.set(held.group, (this.byGroup.get(held.group) ?? new Set()).add(held));
    this.changed(held, 'prune-added');
    return held;
  }

  private remove(held: HeldPrune, type: PruneEvent['type']): void {
    const prunes = this.byGroup.get(held.group);
    held.lifetime.stop();
    prunes?.delete(held);
    if (prunes?.size === 0) this.byGroup.delete(held.group);
    this.changed(held, type);
  }

  private changed({ neighbour, sources, group }: HeldPrune, type: PruneEvent['type']): void {
    this.router.reviewGroup(group);
    this.router.ports.events.emit({
      type,
      sources: formatPrefix(sources),
      group: formatAddress(group),
      interface: neighbour.iface.link.name,
      neighbour: formatAddress(neighbour.address),
    });
  }
}

/** 3.5.2. */
function sourcesOf({ source, maskLength }: Subject, route: Route): Prefix {
  return maskLength === HOST_MASK_LENGTH ? { address: source, length: maskLength } : route.network;
}

function covers(outer: Prefix, inner: Prefix): boolean {
  return outer.length <= inner.length && prefixContains(outer, inner.address);
}
