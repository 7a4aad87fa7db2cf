import type { NetworkInterface } from '../../agents/core/ports.js';
import { CloudRoutes } from '../lab/cloud-routes.js';
import {
  type Action,
  isOverlay,
  itemAt,
  type LinkValues,
  mediumOf,
  type Plan,
  type PlannedInterface,
  type SetLinkAction,
} from '../lab/plan.js';
import { StaticRoutes } from '../lab/static-routes.js';

export interface LinkState {
  up: boolean;
  mtu: number;
  /** For each end, in the link's order. */
  readonly values: LinkValues[];
}

/** The network as the timeline has left it so far. The run changes it, and engines follow. */
export class NetworkState {
  readonly routes: StaticRoutes;
  /** The same as `routes`, unless the lab has tunnels. */
  readonly multicastRoutes: StaticRoutes;
  readonly cloudRoutes: CloudRoutes | undefined;
  private readonly links: readonly LinkState[];
  private readonly crashed = new Set<number>();
  /** The subnet interfaces of nodes whose ATM link, or whose switch, is down. */
  private readonly cutOff = new Set<PlannedInterface>();

  constructor(private readonly plan: Plan) {
    this.routes = new StaticRoutes(plan);
    const hasTunnels = plan.links.some(({ kind }) => kind === 'tunnel');
    this.multicastRoutes = hasTunnels ? new StaticRoutes(plan, true) : this.routes;
    this.cloudRoutes = plan.nodes.some(({ atm }) => atm) ? new CloudRoutes(plan) : undefined;
    this.links = plan.links.map((link) => ({
      up: true,
      mtu: link.mtu,
      values: link.ends.map((end) => end.values),
    }));
  }

  link(index: number): Readonly<LinkState> {
    return itemAt(this.links, index);
  }

  isUp(end: PlannedInterface): boolean {
    return this.link(end.link).up && !this.cutOff.has(end);
  }

  isOverlay(end: PlannedInterface): boolean {
    return isOverlay(itemAt(this.plan.links, end.link));
  }

  valuesOf(end: PlannedInterface): LinkValues {
    return itemAt(this.link(end.link).values, itemAt(this.plan.links, end.link).ends.indexOf(end));
  }

  /** A view that stays current. `isHeldDown` tells of an interface that is down although its link is not. */
  interfaceOf(
    end: PlannedInterface,
    isHeldDown?: (end: PlannedInterface) => boolean,
  ): NetworkInterface {
    const planned = itemAt(this.plan.links, end.link);
    const link = this.link(end.link);
    const position = planned.ends.indexOf(end);
    const isUp = (): boolean => this.isUp(end) && !isHeldDown?.(end);
    return {
      index: end.index,
      name: end.name,
      address: end.address,
      prefixLength: end.prefixLength,
      medium: mediumOf(planned, this.plan),
      area: planned.area,
      get mtu(): number {
        return link.mtu;
      },
      get cost(): number {
        return itemAt(link.values, position).cost;
      },
      get up(): boolean {
        return isUp();
      },
    };
  }

  /** Takes on what the action does to links and routes, and gives the links that it changes. */
  apply(action: Action): number[] {
    const allRoutes = [...this.ipRoutes, this.cloudRoutes];
    if (action.type === 'link-down' || action.type === 'link-up') {
      const up = action.type === 'link-up';
      itemAt(this.links, action.link).up = up;
      for (const routes of allRoutes) routes?.setLinkUp(action.link, up);
      return [...this.updateSubnets(), action.link];
    }
    if (action.type === 'crash' || action.type === 'restart') {
      const up = action.type === 'restart';
      if (up) this.crashed.delete(action.node);
      else this.crashed.add(action.node);
      for (const routes of allRoutes) routes?.setNodeUp(action.node, up);
      return this.updateSubnets();
    }
    if (action.type !== 'set-link') return [];
    this.setLink(action);
    return [action.link];
  }

  private get ipRoutes(): Set<StaticRoutes> {
    return new Set([this.routes, this.multicastRoutes]);
  }

  private updateSubnets(): number[] {
    const subnets = this.plan.links.filter(({ kind }) => kind === 'atm-subnet');
    const changed = subnets
      .flatMap(({ ends }) => ends)
      .filter((end) => this.isAttached(end.node) === this.cutOff.has(end));
    for (const end of changed) {
      const up = this.cutOff.delete(end);
      if (!up) this.cutOff.add(end);
      for (const routes of this.ipRoutes) routes.setEndUp(end, up);
    }
    return [...new Set(changed.map(({ link }) => link))];
  }

  private isAttached(node: number): boolean {
    const { link } = itemAt(itemAt(this.plan.nodes, node).atm?.ports ?? [], 0);
    const { ends } = itemAt(this.plan.links, link);
    return (
      this.link(link).up && ends.every((end) => end.node === node || !this.crashed.has(end.node))
    );
  }

  private setLink(action: SetLinkAction): void {
    const state = itemAt(this.links, action.link);
    state.mtu = action.mtu ?? state.mtu;
    const link = itemAt(this.plan.links, action.link);
    for (const [position, end] of link.ends.entries()) {
      const changes = itemAt(action.ends, position);
      state.values[position] = { ...itemAt(state.values, position), ...changes };
      if (changes.cost === undefined) continue;
      const affected = link.kind === 'atm' ? [this.cloudRoutes] : this.ipRoutes;
      for (const routes of affected) routes?.setCost(end, changes.cost);
    }
  }
}

export function mayChangeRoutes(action: Action): boolean {
  if (action.type === 'set-link') return action.ends.some((end) => end.cost !== undefined);
  return ['link-down', 'link-up', 'crash', 'restart'].includes(action.type);
}
