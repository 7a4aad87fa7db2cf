#          +- near -+
#  src - a +        +- lan - c - rx2
#          +- far --+   |
#                      rx1
#
# Of two routers that could forward onto a LAN, the one with the lower metric does, from the first
# packet on. When its metric rises, the other takes over.
name: designated-forwarder
description: Route reports elect one forwarder for a LAN, with no duplicate.
timers: fast
duration: 3200ms

nodes: { src: host, rx1: host, rx2: host, a: router, near: router, far: router, c: router }

links:
  - [src, a]
  - [a, near]
  - { nodes: [a, far], cost: 2 }
  - { name: lan, nodes: [far, near, c, rx1], cost: 5 }
  - [c, rx2]

protocols:
  dvmrp: {}

timeline:
  - { at: 0s, join: { host: rx1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: rx2, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 2600ms } }
  - { at: 1700ms, set-link: { link: a-near, cost: 3 } }

expect:
  - delivery: { flow: video, host: rx1, during: [500ms, 1600ms] }
  - delivery: { flow: video, host: rx2, during: [500ms, 1600ms] }
  - tree: { flow: video, links: [src-a, a-near, lan, c-rx2], during: [1s, 1600ms] }
  - tree: { flow: video, links: [src-a, a-far, lan, c-rx2], during: [2400ms, 3100ms] }
  - delivery: { flow: video, host: rx1, during: [2400ms, 3100ms] }
  - delivery: { flow: video, host: rx2, during: [2400ms, 3100ms] }
