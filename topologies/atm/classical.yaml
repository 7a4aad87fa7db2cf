#                     F
#                     |
#             E   +- s2 -+   G
#             |  /        \  |
#  src - A -- s1 ---------- s3 -- B - rx      IP goes A, E, F, G, B: one subnet for each hop
#
# The paper's Figure 1. A reservation gets a circuit for each IP hop.
name: classical
timers: fast
duration: 2800ms

nodes:
  src: host
  A: router
  E: router
  F: router
  G: router
  B: router
  rx: host
  s1: atm-switch
  s2: atm-switch
  s3: atm-switch

links:
  - [src, A]
  - [B, rx]
  - { nodes: [A, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [E, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [F, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [G, s3], rate: 10Mbit, delay: 1ms }
  - { nodes: [B, s3], rate: 10Mbit, delay: 1ms }
  - { nodes: [s1, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [s2, s3], rate: 10Mbit, delay: 1ms }
  - { nodes: [s1, s3], rate: 10Mbit, delay: 1ms }

protocols:
  rsvp: {}
  atm:
    model: classical
    subnets: [[A, E], [E, F], [F, G], [G, B]]

timeline:
  - { at: 0s, send: { flow: video, host: src, to: rx, rate: 50pps, size: 1000, for: 2500ms, rsvp: { rate: 400kbit } } }
  - { at: 400ms, reserve: { host: rx, flows: [video], style: FF, rate: 400kbit } }
  - { at: 1800ms, release: { host: rx, flows: [video] } }

expect:
  - told: { host: rx, flow: video, answer: confirmed }
  # A packet of 1,000 bytes takes 22 cells, and 400kbit is 50 of them a second.
  - circuit: { class: abr, mcr: 1100, count: 4, during: [1s, 1800ms] }
  - circuit: { root: A, leaves: [E], at: 1s }
  - circuit: { root: E, leaves: [F], at: 1s }
  - circuit: { root: F, leaves: [G], at: 1s }
  - circuit: { root: G, leaves: [B], at: 1s }
  - name: a circuit needs no refresh
    packets: { type: rsvp.resv, link: A-s1, max: 0, during: [1s, 1800ms] }
  - circuit: { count: 0, at: 2500ms }
  - delivery: { flow: video, host: rx }
