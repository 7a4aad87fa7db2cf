#             up
#           /    \           Each way has room for one of the three flows.
#   src -- a      z -- rx    The lower one costs more.
#           \    /
#            down
#
# The second group goes round the first one's reservation, and the third gets an unreserved branch.
name: stacked
tags: [long]
timers: fast

nodes: { a: router, up: router, down: router, z: router, src: host, rx: host }

links:
  - [src, a]
  - { nodes: [a, up], rate: 1Mbit, reservable: 30% }
  - [up, z]
  - { nodes: [a, down], rate: 1Mbit, reservable: 30%, cost: 5 }
  - [down, z]
  - [z, rx]

protocols:
  centre-tree: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: first, host: src, to: 239.1.1.1, rate: 200kbit, for: 4s } }
  - { at: 1500ms, join: { host: rx, group: 239.1.1.2 } }
  - { at: 2s, send: { flow: second, host: src, to: 239.1.1.2, rate: 200kbit, for: 4s } }
  - { at: 3s, join: { host: rx, group: 239.1.1.3 } }
  - { at: 3500ms, send: { flow: third, host: src, to: 239.1.1.3, rate: 160kbit, for: 2500ms } }

expect:
  - tree: { flow: first, links: [src-a, a-up, up-z, z-rx] }
  - tree: { flow: second, links: [src-a, a-down, down-z, z-rx] }
  - tree: { flow: third, links: [src-a, a-up, up-z, z-rx] }
  - delivery: { flow: third, host: rx }
  - reserved: { from: a, to: up, rate: 200kbit, at: 4s }
  - reserved: { from: a, to: down, rate: 200kbit, at: 4s }
  - { name: the third takes what the first gave up, reserved: { from: a, to: up, rate: 160kbit, at: 5800ms } }
