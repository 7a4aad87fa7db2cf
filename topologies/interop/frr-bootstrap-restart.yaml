#  src - bsr - frr - last - rx     bsr is also the RP
#
# The last router restarts long before the next Bootstrap message. FRR sends it a copy by unicast.
name: frr-bootstrap-restart
description: A restarted router learns the RP from the unicast Bootstrap message of its FRR neighbour.
tags: [stock-kernel]
timers: fast
duration: 8500ms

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
  - { at: 3s, restart: last }
  - { at: 4500ms, join: { host: rx, group: 239.1.1.1 } }
  - { at: 6s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 2s } }

expect:
  - name: the bootstrap router says nothing more
    packets: { type: pim.bootstrap, from: bsr, during: [1s, 8500ms], max: 0 }
  - packets: { type: pim.bootstrap, from: frr, link: frr-last, during: [3s, 4500ms] }
  - delivery: { flow: video, host: rx, during: [6500ms, 7500ms] }
