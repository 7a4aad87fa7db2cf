#        +- first - up1 -+- local
#  src --+               |                up1, up2, down and local share one LAN; up1 is FRR
#        +--------- up2 -+- down - rx
#
# FRR forwards for local, and our router for down, until ours asserts that it is next to the source.
name: frr-assert-lost
description: FRR loses an assert to our router, and prunes its branch.
tags: [stock-kernel]
duration: 7s

nodes:
  src: host
  local: host
  rx: host
  first: router
  up1: { kind: router, run: frr, pim: { dr-priority: 10 } }
  up2: router
  down: router

links:
  - { name: source-lan, nodes: [src, first, up2] }
  - [first, up1]
  # The cost keeps FRR's own route to the source off the LAN.
  - { name: lan, nodes: [down, up2, up1, local], cost: 2 }
  - [down, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: local, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 5500ms } }

expect:
  - packets: { type: pim.assert, link: lan, from: up2 }
  - tree: { flow: video, links: [source-lan, lan, down-rx], during: [4s, 6s] }
  - delivery: { flow: video, host: rx, during: [4s, 6s] }
  - delivery: { flow: video, host: local, during: [4s, 6s] }
