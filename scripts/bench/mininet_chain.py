"""Starts and stops a chain of Mininet hosts joined by veth pairs, with no switch or controller.

Prints the time at which the chain had started, in seconds since 1970.
"""

import sys
import time

from mininet.net import Mininet
from mininet.topo import Topo


class Chain(Topo):
    def build(self, length: int) -> None:
        hosts = [self.addHost(f"h{index}") for index in range(length)]
        for left, right in zip(hosts, hosts[1:]):
            self.addLink(left, right)


def main(length: int) -> None:
    # Keeps Mininet from raising the machine's own limits and sysctls.
    Mininet.inited = True
    network = Mininet(topo=Chain(length), controller=None)
    network.start()
    print(time.time())
    network.stop()


if __name__ == "__main__":
    main(int(sys.argv[1]))
