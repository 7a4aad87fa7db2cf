#        +- up1 -+- down - rx
#  src --+       |                up1, up2, down and local share one LAN; up1 is FRR
#        +- up2 -+- local
#
# Our router and FRR both forward one source to a LAN, until FRR wins the assert.
name: frr-assert
description: FRR wins an assert against our router.
tags: [stock-kernel]
duration: 11s

nodes:
  src: host
  local: host
  rx: host
  # FRR asserts only once it has read the flow's counters, which this timer makes it do.
  up1: { kind: router, run: frr, pim: { keepalive-period: 2s } }
  up2: router
  down: router

links:
  # Next to the source, FRR's metric is 0, and ours is the link's cost.
  - { name: source-lan, nodes: [src, up2, up1] }
  # Addresses rise in this order. The route from down chooses up1, and the DR election up2.
  - { name: lan, nodes: [down, up1, up2, local] }
  - [down, rx]

protocols:
  pim: { rp: up2 }

timeline:
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 10500ms } }
  - { at: 2s, join: { host: rx, group: 239.1.1.1, source: src } }
  - { at: 2s, join: { host: local, group: 239.1.1.1, source: src } }

expect:
  - name: both forward at first
    packets: { type: pim.assert, link: lan, from: up2 }
  - packets: { type: pim.assert, link: lan, from: up1, where: { source: src, metric: 0 } }
  - delivery: { flow: video, host: rx, during: [8s, 10s] }
  - delivery: { flow: video, host: local, during: [8s, 10s] }
