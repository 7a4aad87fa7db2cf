#  src - a - b - c - rx     for a while, all that c sends to b is lost
#
# A host joins a pruned branch. The first Graft is lost, and the second brings the flow.
name: lost-graft
description: A Graft is repeated until it is acknowledged.
timers: fast
duration: 3500ms

nodes: { src: host, rx: host, a: router, b: router, c: router }

links:
  - [src, a]
  - [a, b]
  - [b, c]
  - [c, rx]

protocols:
  dvmrp: { graft-retransmission: 1s }

timeline:
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 3400ms } }
  - { at: 700ms, set-link: { link: b-c, reverse: { loss: 100% } } }
  - { at: 1s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1600ms, set-link: { link: b-c, reverse: { loss: 0% } } }

expect:
  - name: the first Graft is lost
    tree: { flow: video, links: [src-a], during: [500ms, 1900ms] }
  - name: the second is acknowledged
    packets: { type: dvmrp.graft-ack, link: b-c, min: 1, max: 1, during: [1900ms, 3500ms] }
  - name: and passed on
    packets: { type: dvmrp.graft, link: a-b, min: 1, max: 1 }
  - delivery: { flow: video, host: rx, during: [2500ms, 3400ms] }
