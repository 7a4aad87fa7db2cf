import type { MessageDescription } from '../../../agents/core/protocol.js';
import type { RunClock } from '../../checks/run-clock.js';
import type { Sighting } from '../../trace/senders.js';
import type { CircuitLeg } from './history.js';

const MAX_LEGS = 5000;

type OpenLeg = { -readonly [Key in keyof CircuitLeg]: CircuitLeg[Key] };

/** The ATM circuits on each link, as its signalling messages tell of them. */
export class CircuitLegs {
  private readonly connected: OpenLeg[] = [];
  /** By the link, the node that sent the SETUP and its call reference. */
  private readonly calls = new Map<string, OpenLeg>();
  /** The first node heard on each link, which tells its two sides apart. */
  private readonly firstSenders = new Map<number, number | undefined>();
  private isFull = false;

  add({ type, fields }: MessageDescription, { sender, timeMs }: Sighting): void {
    const { link, node } = sender;
    if (!this.firstSenders.has(link)) this.firstSenders.set(link, node);
    // Q.2931 4.3: each side numbers its own calls, and a flag marks messages from the other side.
    const side = (this.firstSenders.get(link) === node) !== fields.reply;
    const key = `${link} ${side} ${fields.reference}`;
    if (type === 'atm.setup') this.begin(key, link, String(fields.class));
    const leg = this.calls.get(key);
    if (!leg) return;
    if (typeof fields.vci === 'number') leg.vci = fields.vci;
    if (type === 'atm.connect' && leg.fromMs === Infinity) {
      leg.fromMs = timeMs;
      this.connected.push(leg);
    } else if (type === 'atm.release' || type === 'atm.release-complete') {
      leg.untilMs = timeMs;
      this.calls.delete(key);
    }
  }

  history(clock: RunClock): CircuitLeg[] {
    return this.connected.map((leg) => ({
      ...leg,
      fromMs: clock.sinceZero(leg.fromMs),
      untilMs: leg.untilMs === undefined ? undefined : clock.sinceZero(leg.untilMs),
    }));
  }

  omissions(): string[] {
    return this.isFull ? [`The network shows the first ${MAX_LEGS} links of ATM circuits.`] : [];
  }

  private begin(key: string, link: number, category: string): void {
    this.isFull ||= this.connected.length >= MAX_LEGS;
    if (this.isFull) return;
    this.calls.set(key, { link, category, vci: undefined, fromMs: Infinity, untilMs: undefined });
  }
}
