import type { Address } from '../../../agents/core/address.js';
import type { UnicastRoute } from '../../../agents/core/ports.js';
import type { PlannedNode } from '../../lab/plan.js';
import { Netlink } from '../../linux/netlink.js';
import { lookUpRoute, subscribeToChanges } from '../../linux/network-view.js';
import { isOurs, waitForRouteChange } from '../../linux/routing.js';
import type { EngineSetup, UserRoutes } from '../engine.js';
import type { InterfaceNumbers, NodeSetup } from './data-plane.js';

/** Whether a user's program may run on the node, and so change its routes. */
export function hasUser(
  { index, container }: PlannedNode,
  { plan, isOpenEnded = false }: Pick<EngineSetup, 'plan' | 'isOpenEnded'>,
): boolean {
  return isOpenEnded || container !== undefined || plan.execs.some(({ node }) => node === index);
}

/** Asks the kernel each time, so that policy rules and every type of route count as they do there. */
export class KernelUserRoutes implements UserRoutes {
  private listener: (() => void) | undefined;

  constructor(
    private readonly setup: Pick<NodeSetup, 'site' | 'sockets'>,
    private readonly numbers: InterfaceNumbers,
  ) {}

  correct(destination: Address, expected: UnicastRoute | undefined): UnicastRoute | undefined {
    const held = lookUpRoute(this.setup.site.netlink, destination);
    if (!held) return undefined;
    const { gateway: nextHop, metric } = held;
    const interfaceIndex = this.numbers.indexIfUp(held.ifindex);
    // The lab's own routes lack their costs, and an aggregate may cover addresses that no node has.
    const isOtherWay =
      expected !== undefined &&
      interfaceIndex !== undefined &&
      (interfaceIndex !== expected.interfaceIndex || nextHop !== expected.nextHop);
    if (isOurs(held) && !isOtherWay) return expected;
    return interfaceIndex === undefined ? undefined : { interfaceIndex, nextHop, metric };
  }

  onChange(listener: () => void): void {
    if (!this.listener) this.subscribe();
    this.listener = listener;
  }

  private subscribe(): void {
    const { site, sockets } = this.setup;
    const notices = site.open(() => new Netlink('route'));
    subscribeToChanges(notices);
    sockets.watch(notices.fd, () => {
      notices.discardWaiting();
      site.configure([waitForRouteChange()]);
      this.listener?.();
    });
  }
}
