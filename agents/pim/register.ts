/** The DR's Register machine (RFC 7761 4.4.1). */
import { encodeIpv4, IPV4_OFFSET, withLowerTtl } from '../core/ipv4.js';
import type { Timer } from '../core/ports.js';
import type { Register } from './formats/register.js';
import { PIM_PROTOCOL } from './messages.js';
import type { SourceTree } from './source-tree.js';

type State = 'no-info' | 'join' | 'join-pending' | 'prune';

type Event =
  'could-register' | 'could-not-register' | 'register-stop' | 'register-stop-timer' | 'rp-changed';

export class RegisterMachine {
  state: State = 'no-info';
  private readonly stopTimer: Timer;

  constructor(private readonly tree: SourceTree) {
    this.stopTimer = tree.router.timer('Register-Stop Timer', () =>
      this.handle('register-stop-timer'),
    );
  }

  update(): void {
    this.handle(this.couldRegister() ? 'could-register' : 'could-not-register');
  }

  handle(event: Event): void {
    const from = this.state;
    this.state = this.transition(event);
    if (this.state !== from) this.tree.changed('register', { from, to: this.state, cause: event });
  }

  /** Sends a data packet on the register tunnel, if that is joined. With none, a Null-Register. */
  encapsulate(data: Uint8Array | undefined): void {
    if (this.state !== 'join') return;
    if (!data) this.sendNullRegister();
    const packet = data && withLowerTtl(data);
    if (packet) this.send({ type: 'register', border: false, packet }, packet[IPV4_OFFSET.tos]);
  }

  /** Figure 1. */
  private transition(event: Event): State {
    const { ports, settings } = this.tree.router;
    switch (event) {
      case 'could-register':
        return this.state === 'no-info' ? 'join' : this.state;
      case 'could-not-register':
        this.stopTimer.stop();
        return 'no-info';
      case 'register-stop': {
        if (this.state === 'no-info' || this.state === 'prune') return this.state;
        const suppressionMs = ports.random.between(0.5, 1.5) * settings.registerSuppressionTimeMs;
        this.stopTimer.start(suppressionMs - settings.registerProbeTimeMs);
        return 'prune';
      }
      case 'register-stop-timer':
        if (this.state === 'join-pending') return 'join';
        this.stopTimer.start(settings.registerProbeTimeMs);
        this.sendNullRegister();
        return 'join-pending';
      case 'rp-changed':
        this.stopTimer.stop();
        return this.state === 'no-info' ? 'no-info' : 'join';
    }
  }

  /** CouldRegister(S,G). The RP has no need of a tunnel to itself. */
  private couldRegister(): boolean {
    const { shared, keepalive, directlyConnected, rpfInterface } = this.tree;
    if (!directlyConnected || !keepalive.running || !rpfInterface?.iAmDr) return false;
    return shared.rp !== undefined && !shared.iAmRp;
  }

  /** RFC 7761 4.9.3. */
  private sendNullRegister(): void {
    const { source, group } = this.tree;
    const payload = new Uint8Array();
    const packet = encodeIpv4({
      source,
      destination: group,
      protocol: PIM_PROTOCOL,
      ttl: 1,
      payload,
    });
    this.send({ type: 'null-register', border: false, packet });
  }

  private send(message: Register, tos?: number): void {
    const { router, shared } = this.tree;
    if (shared.rp !== undefined) router.unicast(router.ports.address, shared.rp, message, tos);
  }
}
