/** A host's side of registration (2.1): it tells its routers what it will send and receive. */
import { formatAddress } from '../core/address.js';
import type { Ipv4Packet } from '../core/ipv4.js';
import type { JsonObject, NodePorts, Timer } from '../core/ports.js';
import type { Agent } from '../core/protocol.js';
import type { RegisterCall } from './calls.js';
import { CENTRE_TREE_PROTOCOL, decodeMessage, type Registration, sendOnLink } from './messages.js';
import { holdTimeSeconds, type SelectionSettings } from './settings.js';

/** A host may have no router at all. */
const MAX_TRIES = 8;

export class HostAgent implements Agent {
  private groups: readonly Registration[] = [];
  private serial = 0;
  private triesLeft = 0;
  private readonly timer: Timer;

  constructor(
    private readonly ports: NodePorts,
    private readonly settings: SelectionSettings,
  ) {
    this.timer = ports.clock.timer('register', () => this.send());
    ports.packets.listen(CENTRE_TREE_PROTOCOL, (packet) => this.receive(packet));
    ports.interfaces.onChange(({ up }) => up && this.register(this.groups));
  }

  start(): void {
    this.register(this.settings.registrations);
  }

  call({ groups }: RegisterCall): void {
    this.register(groups);
  }

  waitingFor(): string | undefined {
    return this.triesLeft > 0 ? 'an answer to its registration' : undefined;
  }

  tables(): Record<string, JsonObject[]> {
    const registrations = this.groups.map(({ group, receives, bytesPerSecond, turns }) => {
      return { group: formatAddress(group), receives, bytesPerSecond, turns };
    });
    return { registrations };
  }

  private register(groups: readonly Registration[]): void {
    if (groups.length === 0 && this.groups.length === 0) return;
    this.groups = groups;
    this.serial = (this.serial + 1) & 0xffff;
    this.triesLeft = MAX_TRIES;
    this.send();
  }

  private send(): void {
    const { serial, groups, settings } = this;
    const body = { serial, holdTimeSeconds: holdTimeSeconds(settings.refreshMs), groups };
    sendOnLink(this.ports.packets, 0, { type: 'register', body });
    this.triesLeft = Math.max(0, this.triesLeft - 1);
    this.schedule();
  }

  private receive({ payload }: Ipv4Packet): void {
    const decoded = decodeMessage(payload);
    if (!decoded.ok || decoded.value.type !== 'register-ack') return;
    const { host, serial } = decoded.value.body;
    if (host !== this.ports.address || serial !== this.serial) return;
    this.triesLeft = 0;
    this.schedule();
  }

  private schedule(): void {
    if (this.triesLeft > 0) this.timer.start(this.settings.retryMs);
    else if (this.groups.length > 0) this.timer.start(this.settings.refreshMs);
    else this.timer.stop();
  }
}
