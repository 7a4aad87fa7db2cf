#                     F
#                     |
#             E   +- s2 -+   G
#             |  /        \  |
#  src - A -- s1 ---------- s3 -- B - rx      IP goes A, E, F, G, B: one subnet for each hop
#
# The paper's Figure 2. One circuit takes the flow from the ingress to the egress, and its Path
# messages keep to the routed way. No packet is lost on the way onto it, or off it.
name: sender-shortcut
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
    model: sender-shortcut
    subnets: [[A, E], [E, F], [F, G], [G, B]]

timeline:
  - { at: 0s, send: { flow: video, host: src, to: rx, rate: 50pps, size: 1000, for: 2500ms, rsvp: { rate: 400kbit } } }
  - { at: 400ms, reserve: { host: rx, flows: [video], style: FF, rate: 400kbit } }
  - { at: 1800ms, release: { host: rx, flows: [video] } }

expect:
  - told: { host: rx, flow: video, answer: confirmed }
  - circuit: { count: 1, during: [1s, 1800ms] }
  - circuit: { root: A, leaves: [B], class: abr, mcr: 1100, at: 1s }
  - tree: { flow: video, links: [src-A, A-s1, s1-s3, B-s3, B-rx], during: [1s, 1800ms] }
  - name: G passes on Path messages whose previous hop is still A
    packets: { type: rsvp.path, from: G, where: { hop: A }, during: [1s, 1800ms] }
  - name: a circuit needs no refresh
    packets: { type: rsvp.resv, link: B-s3, max: 0, during: [1s, 1800ms] }
  - circuit: { count: 0, at: 2500ms }
  - delivery: { flow: video, host: rx }
