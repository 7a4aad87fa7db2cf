#             +- near -+- down - rx
#  src - rp --+        |                 near, far, down and local share one LAN
#             +- far --+- local
#
# On the shared tree, the router nearer to the RP wins the assert, and serves the DR's hosts too.
name: assert-shared-tree
description: The DR loses a (*,G) assert to a router with a better route to the RP.
timers: fast
duration: 4500ms

nodes:
  src: host
  local: host
  rx: host
  rp: router
  near: router
  far: { kind: router, pim: { dr-priority: 10 } }
  down: router

links:
  - [src, rp]
  - [rp, near]
  - { nodes: [rp, far], cost: 2 }
  - { name: lan, nodes: [near, far, down, local], cost: 5 }
  - [down, rx]

protocols:
  pim: { rp: rp, spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, join: { host: local, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 3s } }

expect:
  - packets: { type: pim.assert, link: lan, from: near, min: 1 }
  - tree: { flow: video, links: [src-rp, rp-near, lan, down-rx], during: [2s, 4s] }
  - delivery: { flow: video, host: rx, during: [2s, 4s] }
  - delivery: { flow: video, host: local, during: [2s, 4s] }
