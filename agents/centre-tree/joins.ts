/** A designated router's join-requests (2.3): a sender's to its home centre, a receiver's to each. */
import type { Address } from '../core/address.js';
import type { Timer } from '../core/ports.js';
import type { CriticalSet, Route, TreeId } from './messages.js';
import { linkOf } from './router.js';
import type { Selection } from './selection.js';
import { idOf, keyOf } from './tree.js';

interface Join {
  readonly timer: Timer;
  /** A hold time of zero is a leave. */
  readonly send: (holdTimeSeconds: number) => void;
  isAcknowledged: boolean;
  /** Until the next of its early repeats, if it needs them. */
  waitMs: number;
}

export class Joins {
  /** By tree, and by the sender's address or the receivers' link. */
  private readonly joins = new Map<string, Join>();

  constructor(
    private readonly selection: Selection,
    private readonly reserves: boolean,
  ) {}

  get areAcknowledged(): boolean {
    return [...this.joins.values()].every(({ isAcknowledged }) => isAcknowledged);
  }

  update(): void {
    const { participants, sets, router } = this.selection;
    const wanted = new Map<string, Join['send']>();
    for (const { source, group, bytesPerSecond } of participants.senders()) {
      const set = this.selection.setOf(source, group);
      if (set) wanted.set(`${keyOf(set)} ${source}`, this.asSender(set, source, bytesPerSecond));
    }
    for (const { group, iface } of participants.members()) {
      for (const set of sets.filter((each) => each.group === group)) {
        wanted.set(`${keyOf(set)} ${linkOf(iface)}`, this.asReceiver(set, linkOf(iface)));
      }
    }

    for (const [key, { timer, send }] of this.joins) {
      if (wanted.has(key)) continue;
      this.joins.delete(key);
      timer.stop();
      send(0);
    }
    for (const [key, send] of wanted) {
      if (this.joins.has(key)) continue;
      const timer = router.timer('join', () => this.request(join));
      const join: Join = { timer, send, isAcknowledged: false, waitMs: router.settings.retryMs };
      this.joins.set(key, join);
      this.request(join);
    }
  }

  /** No ACK tells of a LAN's other routers, so a join that they must hear is repeated early. */
  acknowledge(tree: TreeId, sourceOrLink: Address, isOverheard = false): void {
    const join = this.joins.get(`${keyOf(tree)} ${sourceOrLink}`);
    if (!join) return;
    join.isAcknowledged = true;
    const { refreshMs } = this.selection.router.settings;
    join.timer.start(isOverheard ? Math.min(join.waitMs, refreshMs) : refreshMs);
    join.waitMs = Math.min(2 * join.waitMs, refreshMs);
  }

  repeatAll(): void {
    for (const join of this.joins.values()) {
      join.waitMs = this.selection.router.settings.retryMs;
      this.request(join);
    }
  }

  private request(join: Join): void {
    const { holdTimeSeconds, settings } = this.selection.router;
    join.send(holdTimeSeconds);
    join.timer.start(settings.retryMs);
  }

  /** The route stays for as long as it is whole, or the sender would flee its own reservation. */
  private asSender(set: CriticalSet, source: Address, bytesPerSecond: number): Join['send'] {
    const { router, graph } = this.selection;
    let route: Route | undefined;
    const send = (holdTimeSeconds: number): void => {
      const body = route && { ...idOf(set), holdTimeSeconds, source, hop: 0, route };
      if (body) router.sendTo(router.id, { type: 'sender-join', body });
    };
    return (holdTimeSeconds) => {
      if (holdTimeSeconds > 0 && !(route && graph.isIntact(route))) {
        send(0);
        route = graph.routeToRouter(router.id, set.centre, this.reserves ? bytesPerSecond : 0);
      }
      send(holdTimeSeconds);
    };
  }

  private asReceiver(set: CriticalSet, link: Address): Join['send'] {
    const { router } = this.selection;
    return (holdTimeSeconds) => {
      const body = { ...idOf(set), holdTimeSeconds, router: router.id, link };
      router.sendTo(set.centre, { type: 'receiver-join', body });
    };
  }
}
