#             E    F
#             |    |
#  src - A -- s1 - s2 -- B - rb       the tree goes from A to E, from E to F and C, and from F to B
#                  |
#                  C - rc
#
# Only rb reserves, and each gets each packet once. The checks hold under every model and both remedies:
#   --set protocols.atm.model=leaf-shortcut --set protocols.atm.plain-receivers=filter
name: plain-receiver
timers: fast
duration: 2800ms

nodes:
  src: host
  A: router
  E: router
  F: router
  B: router
  C: router
  rb: host
  rc: host
  s1: atm-switch
  s2: atm-switch

links:
  - [src, A]
  - [B, rb]
  - [C, rc]
  - { nodes: [A, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [E, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [F, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [B, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [C, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [s1, s2], rate: 10Mbit, delay: 1ms }

protocols:
  pim: {}
  rsvp: {}
  atm:
    model: root-shortcut
    subnets: [[A, E], [E, F, C], [F, B]]

timeline:
  - { at: 0s, join: { host: rb, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: rc, group: 232.1.1.1, source: src } }
  - { at: 300ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, size: 1000, for: 2200ms, rsvp: { rate: 400kbit } } }
  - { at: 500ms, reserve: { host: rb, flows: [video], style: FF, rate: 400kbit } }

expect:
  - told: { host: rb, flow: video, answer: confirmed }
  - delivery: { flow: video, host: rb, max-lost: 0 }
  - delivery: { flow: video, host: rc, max-lost: 0 }
  - delivery: { flow: video, host: rb, during: [1500ms, 2500ms] }
  - delivery: { flow: video, host: rc, during: [1500ms, 2500ms] }
