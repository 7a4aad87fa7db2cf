"""`receive` prints the TTL of the first packet of a group, and `send` sends until one has arrived."""

import os
import socket
import sys
import time

GROUP = ('239.1.1.1', 5010)
IP_RECVTTL = 12
mode, arrived = sys.argv[1:]
probe = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

if mode == 'send':
    probe.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 20)
    for _ in range(300):
        if os.path.exists(arrived):
            break
        probe.sendto(b'hello', GROUP)
        time.sleep(0.1)
else:
    probe.bind(GROUP)
    probe.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, socket.inet_aton(GROUP[0]) + bytes(4))
    probe.setsockopt(socket.IPPROTO_IP, IP_RECVTTL, 1)
    probe.settimeout(30)
    data, [(_, _, ttl)], _, (source, _) = probe.recvmsg(100, 100)
    with open(arrived + '.part', 'w') as report:
        report.write('%s from %s with TTL %d' % (data.decode(), source, int.from_bytes(ttl, sys.byteorder)))
    os.rename(arrived + '.part', arrived)
