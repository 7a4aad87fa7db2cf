#  src - bsr - frr - last - rx     bsr is also the RP
#
# The last router restarts long before the next Bootstrap message. FRR sends it a copy by unicast.
name: frr-bootstrap-restart
description: A restarted router learns the RP from the unicast Bootstrap message of its FRR neighbour.
tags: [stock-kernel]
timers: fast
duration: 7s

nodes:
  src: host
  rx: host
  bsr: { kind: router, pim: { candidate-bsr: true, candidate-rp: true } }
  frr: { kind: router, run: frr }
  last: router

links:
  - [src, bsr]
  - [bsr, frr]
  - [frr, last]
  - [last, rx]

protocols:
  pim: { bootstrap-period: 60s, bootstrap-timeout: 130s, candidate-rp-period: 60s }

timeline:
  - { at: 1s, crash: last }
  - { at: 1500ms, restart: last }
  - { at: 3s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 4500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 2s } }

expect:
  - name: the bootstrap router says nothing more
    packets: { type: pim.bootstrap, from: bsr, during: [1s, 7s], max: 0 }
  - packets: { type: pim.bootstrap, from: frr, link: frr-last, during: [1500ms, 3s] }
  - delivery: { flow: video, host: rx, during: [5s, 6s] }
