import {
  type Action,
  itemAt,
  type LinkValues,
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
  private readonly links: readonly LinkState[];

  constructor(private readonly plan: Plan) {
    this.routes = new StaticRoutes(plan);
    this.links = plan.links.map((link) => ({
      up: true,
      mtu: link.mtu,
      values: link.ends.map((end) => end.values),
    }));
  }

  link(index: number): Readonly<LinkState> {
    return itemAt(this.links, index);
  }

  valuesOf(end: PlannedInterface): LinkValues {
    return itemAt(this.link(end.link).values, itemAt(this.plan.links, end.link).ends.indexOf(end));
  }

  /** Takes on what the action does to links and routes. */
  apply(action: Action): void {
    if (action.type === 'link-down' || action.type === 'link-up') {
      itemAt(this.links, action.link).up = action.type === 'link-up';
      this.routes.setLinkUp(action.link, action.type === 'link-up');
    } else if (action.type === 'crash' || action.type === 'restart') {
      this.routes.setNodeUp(action.node, action.type === 'restart');
    } else if (action.type === 'set-link') {
      this.setLink(action);
    }
  }

  private setLink(action: SetLinkAction): void {
    const state = itemAt(this.links, action.link);
    state.mtu = action.mtu ?? state.mtu;
    for (const [position, end] of itemAt(this.plan.links, action.link).ends.entries()) {
      const changes = itemAt(action.ends, position);
      state.values[position] = { ...itemAt(state.values, position), ...changes };
      if (changes.cost !== undefined) this.routes.setCost(end, changes.cost);
    }
  }
}

export function mayChangeRoutes(action: Action): boolean {
  if (action.type === 'set-link') return action.ends.some((end) => end.cost !== undefined);
  return ['link-down', 'link-up', 'crash', 'restart'].includes(action.type);
}
