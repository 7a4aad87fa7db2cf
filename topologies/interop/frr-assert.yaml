#        +- up1 -+- down - rx
#  src --+       |                up1, up2, down and local share one LAN; up2 is FRR
#        +- up2 -+- local
#
# Our router and FRR both forward one source to a LAN, until FRR wins the assert. It asserts only once
# it has noticed the flow, which it looks for every 31 s.
name: frr-assert
description: FRR wins an assert against our router.
tags: [stock-kernel]
duration: 38s

nodes:
  src: host
  local: host
  rx: host
  up1: router
  up2: { kind: router, run: frr }
  down: router

links:
  # Next to the source, FRR's metric is 0, and ours is the link's cost.
  - { name: source-lan, nodes: [src, up1, up2] }
  # Addresses rise in this order. The route from down chooses up1, and the DR election up2.
  - { name: lan, nodes: [down, up1, up2, local] }
  - [down, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: local, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 5pps, for: 36500ms } }

expect:
  - packets: { type: pim.assert, link: lan, from: up2 }
  - name: down turns to the winner
    packets: { type: pim.join-prune, from: down, where: { upstreamNeighbour: up2, groups.joins.source: src } }
  - delivery: { flow: video, host: rx, during: [35s, 37s] }
  - delivery: { flow: video, host: local, during: [35s, 37s] }
