import type { Descriptors } from '../../linux/descriptors.js';
import { inNamespace, openCurrentNamespace } from '../../linux/namespace.js';
import { Netlink, type Request } from '../../linux/netlink.js';

/** Keeps one write well inside the smallest send buffer that a socket may get. */
const REQUESTS_PER_WRITE = 500;

/** One namespace, and the socket that configures its interfaces. */
export class Site {
  readonly netlink: Netlink;

  constructor(
    private readonly descriptors: Descriptors,
    readonly namespace: number,
  ) {
    this.netlink = this.open(() => new Netlink('route'));
  }

  enter<Result>(work: () => Result): Result {
    return inNamespace(this.namespace, work);
  }

  /** Makes a socket in the namespace, to be closed with it. */
  open<Socket extends { readonly fd: number }>(create: () => Socket): Socket {
    const socket = this.enter(create);
    this.descriptors.own(socket.fd);
    return socket;
  }

  configure(requests: readonly Request[]): void {
    for (let first = 0; first < requests.length; first += REQUESTS_PER_WRITE) {
      this.netlink.exchange(requests.slice(first, first + REQUESTS_PER_WRITE));
    }
  }
}

/** The namespace that this process is in, as it stands. */
export function currentSite(descriptors: Descriptors): Site {
  return new Site(descriptors, descriptors.own(openCurrentNamespace()));
}
