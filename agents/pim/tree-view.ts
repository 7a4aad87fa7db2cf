/** What an extension may see of the router's trees. */
import type { Address } from '../core/address.js';
import type { TreeView } from '../core/trees.js';
import type { Router } from './router.js';
import type { Tree } from './tree.js';

export function viewOf(router: Router, review: (group: Address) => void): TreeView {
  const find = (group: Address, source?: Address): Tree | undefined => {
    const shared = router.groups.get(group);
    return source === undefined ? shared : shared?.sources.get(source);
  };
  return {
    upstreamOf(group, source) {
      const root = source ?? router.rpOf(group);
      if (root === undefined) return undefined;
      const path = router.reversePath(root);
      const isAttached = source !== undefined && path !== undefined && path.nextHop === undefined;
      if (router.isOwnAddress(root) || isAttached) return 'root';
      const neighbour =
        find(group, source)?.rpfNeighbour() ?? path?.iface.neighbourWith(path.nextHop ?? root);
      if (!neighbour) return undefined;
      const { iface, address, hello } = neighbour;
      const interfaceIndex = iface.link.index;
      const route = router.ports.routes.lookup(root);
      const carrier = route?.interfaceIndex === interfaceIndex ? undefined : route;
      return { interfaceIndex, address, generation: hello.generationId, carrier };
    },
    joinedSources: (group) =>
      [...(router.groups.get(group)?.sources.values() ?? [])]
        .filter(({ upstream }) => upstream.isJoined)
        .map(({ source }) => source),
    downstreamState(interfaceIndex, group, source) {
      const iface = router.interfaces[interfaceIndex];
      return (iface && find(group, source)?.downstream.stateOf(iface)) ?? 'no-info';
    },
    servesHosts(interfaceIndex, group) {
      const [iface, shared] = [router.interfaces[interfaceIndex], router.groups.get(group)];
      const trees = shared ? [shared, ...shared.sources.values()] : [];
      return !!iface && (iface.iAmDr || trees.some(({ asserts }) => asserts.isWinner(iface)));
    },
    prunePendingMs: (interfaceIndex) => router.interfaces[interfaceIndex]?.prunePendingMs() ?? 0,
    review,
  };
}
