#          +-- main --+
#  src - a              b - rx
#          +-- spare -+
#
# A router that falls silent takes no link down. With static routes the tree would move at once; over
# OSPF, PIM must wait until the neighbours have missed its Hellos for 40 s.
name: pim-convergence
description: PIM follows OSPF's routes, at the pace of OSPF's timers.
tags: [long]
duration: 70s

nodes: { src: host, a: router, main: router, spare: router, b: router, rx: host }

links:
  - [src, a]
  - [a, main]
  - [main, b]
  - { nodes: [a, spare], cost: 2 }
  - [spare, b]
  - [b, rx]

protocols:
  ospf: {}
  pim: { rp: a }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 5pps, for: 68s } }
  - { at: 10s, crash: main }

expect:
  - delivery: { flow: video, host: rx, during: [1s, 10s] }
  - name: the last Hello, at most 10 s old, holds for 40 s
    delivery: { flow: video, host: rx, max-received: 0, during: [10100ms, 40s] }
  - delivery: { flow: video, host: rx, during: [51s, 69s] }
