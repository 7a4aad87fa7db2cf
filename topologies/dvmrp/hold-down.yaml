#  src - a - b - c - rx
#        +- spare -+
#
# On the draft's own timers, a link fails. The lost route is held down for two minutes, although
# there is another way all the while.
name: hold-down
description: After a failure, the flow takes the other way only when hold-down ends.
tags: [long]
duration: 161s

nodes: { src: host, rx: host, a: router, b: router, c: router, spare: router }

links:
  - [src, a]
  - [a, b]
  - [b, c]
  - { nodes: [a, spare], cost: 2 }
  - [spare, c]
  - [c, rx]

protocols:
  dvmrp: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 2pps, for: 159s } }
  - { at: 20s, link-down: b-c }

expect:
  - delivery: { flow: video, host: rx, during: [1s, 20s] }
  - name: nothing comes during hold-down
    delivery: { flow: video, host: rx, max-received: 0, during: [21s, 140s] }
  - delivery: { flow: video, host: rx, during: [146s, 160s] }
  - tree: { flow: video, links: [src-a, a-spare, spare-c, c-rx], during: [146s, 160s] }
