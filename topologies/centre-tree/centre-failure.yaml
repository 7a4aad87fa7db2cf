#            m
#          /   \
#   s1 -- a     z -- rx
#   s2 --/ \   /
#           spare
#
# The centre crashes, and a new tournament finds another.
name: centre-failure
tags: [long]
timers: fast

nodes: { a: router, m: router, spare: router, z: router, s1: host, s2: host, rx: host }

links:
  - [s1, a]
  - [s2, a]
  - [a, m]
  - [m, z]
  - { nodes: [a, spare], cost: 5 }
  - { nodes: [spare, z], cost: 5 }
  - [z, rx]

protocols:
  centre-tree:
    sets: [{ senders: [s1, s2], centre: m }]

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: one, host: s1, to: 239.1.1.1, rate: 20pps, for: 7s } }
  - { at: 500ms, send: { flow: two, host: s2, to: 239.1.1.1, rate: 20pps, for: 7s } }
  - { at: 1500ms, crash: m }

expect:
  - tree: { flow: one, links: [s1-a, a-m, m-z, z-rx], during: [500ms, 1400ms] }
  - tree: { flow: one, links: [s1-a, a-spare, spare-z, z-rx], during: [6200ms, 7500ms] }
  - delivery: { flow: one, host: rx, during: [6200ms, 7500ms] }
  - delivery: { flow: two, host: rx, during: [6200ms, 7500ms] }
