#            first
#              |
#  src - r1 - rp - r2 - rx     first and second are candidate bootstrap routers
#              |
#            second
#
# When the bootstrap router dies, the other candidate is elected before any router forgets the RP.
name: bsr-failover
description: The bootstrap router crashes, another is elected, and the flow loses nothing.
timers: fast
duration: 8500ms

nodes:
  src: host
  rx: host
  first: { kind: router, pim: { candidate-bsr: { priority: 100 } } }
  second: { kind: router, pim: { candidate-bsr: { priority: 90 } } }
  rp: { kind: router, pim: { candidate-rp: true } }
  r1: router
  r2: router

links:
  - [src, r1]
  - [r1, rp]
  - [rp, r2]
  - [r2, rx]
  - [first, rp]
  - [second, rp]

protocols:
  # The flow stays on the shared tree, where it would stop if a router lost the RP.
  pim: { spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 7500ms } }
  - { at: 1s, crash: first }

# first times out by 3.5s, and second then waits 553ms. What first announced runs out by 6.5s.
expect:
  - name: second is silent until first has timed out
    packets: { type: pim.bootstrap, from: second, max: 0, during: [0s, 2500ms] }
  - name: second is elected
    packets: { type: pim.bootstrap, from: second, min: 3, during: [2500ms, 8s] }
  - name: the candidate RP turns to second
    packets: { type: pim.candidate-rp, link: second-rp, min: 3, during: [2500ms, 8s] }
  - name: the flow never stops
    delivery: { flow: video, host: rx, max-lost: 0 }
