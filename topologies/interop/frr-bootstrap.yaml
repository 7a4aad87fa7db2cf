#  src - first - bsr - frr - last - rx     first is the candidate RP
#
# No router is told of an RP. FRR learns it from a Bootstrap message, passes that on, and joins it.
name: frr-bootstrap
description: FRR learns the RP from our bootstrap router, and relays its messages.
tags: [stock-kernel]
timers: fast
duration: 6s

nodes:
  src: host
  rx: host
  first: { kind: router, pim: { candidate-rp: true } }
  bsr: { kind: router, pim: { candidate-bsr: true } }
  frr: { kind: router, run: frr }
  last: router

links:
  - [src, first]
  - [first, bsr]
  - [bsr, frr]
  - [frr, last]
  - [last, rx]

protocols:
  pim: { spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 4500ms } }

expect:
  - packets: { type: pim.bootstrap, from: frr, link: frr-last }
  - name: FRR joins the RP that it has learnt
    packets: { type: pim.join-prune, from: frr, where: { groups.joins: { source: first, wildcard: true } } }
  - delivery: { flow: video, host: rx, during: [3s, 5s] }
