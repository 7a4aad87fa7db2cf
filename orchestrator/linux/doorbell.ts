import { hostOrder } from './attributes.js';
import { checked, libc } from './libc.js';
import { Netlink } from './netlink.js';

/** A netlink header with no body: `NLMSG_NOOP`, with the flags `NLM_F_REQUEST` and `NLM_F_ACK`. */
const PLEASE_ACKNOWLEDGE = hostOrder(16, (5 << 16) | 1, 0, 0);

/** A socket that becomes readable on demand, to wake a loop that waits on sockets alone. */
export class Doorbell {
  readonly fd = new Netlink('route').fd;

  ring(): void {
    const sent = libc.sendto(this.fd, PLEASE_ACKNOWLEDGE, PLEASE_ACKNOWLEDGE.length, 0, null, 0);
    checked(sent, 'write to netlink');
  }
}
