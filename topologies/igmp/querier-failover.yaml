#               +- r1 -+
#  src - core --+- r2 -+-- rx     r1, r2, r3 and rx share one LAN
#               +- r3 -+
#
# When the querier dies, both other routers settle on the next-lowest address.
name: querier-failover
description: The querier crashes, and the router with the next-lowest address takes over.
timers: fast
duration: 8s

nodes:
  src: host
  rx: host
  core: router
  r1: router
  r2: router
  r3: router

links:
  - [src, core]
  - [core, r1]
  - [core, r2]
  - [core, r3]
  # Addresses rise in this order, so r1 is the querier.
  - { name: lan, nodes: [r1, r2, r3, rx] }

protocols:
  pim: { rp: core }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, crash: r1 }
  # By now the membership has run out, unless a new querier has renewed it.
  - { at: 6s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 1500ms } }

# The others wait 4.25s from r1's last query, which came in the 2s before the crash.
expect:
  - name: r1 queries at first
    packets: { type: igmp.query, link: lan, from: r1, min: 1 }
  - name: r2 waits for r1
    packets: { type: igmp.query, link: lan, from: r2, max: 0, during: [500ms, 2500ms] }
  - name: r2 takes over
    packets: { type: igmp.query, link: lan, from: r2, min: 1, max: 2, during: [5500ms, 8s] }
  - name: r3 yields to r2
    packets: { type: igmp.query, link: lan, from: r3, max: 0, during: [5500ms, 8s] }
  - delivery: { flow: video, host: rx }
