#  src - A - s1 =8ms= s2 - B - rx
#
# B advertises 5ms for a cloud that takes 14ms. A request with no slack is refused, and the same rate
# with a delay bound that leaves slack gets its circuit.
name: slack
timers: fast
duration: 2200ms

nodes: { src: host, A: router, B: router, rx: host, s1: atm-switch, s2: atm-switch }

links:
  - [src, A]
  - [B, rx]
  - { nodes: [A, s1], rate: 25Mbit }
  - { nodes: [s1, s2], rate: 25Mbit, delay: 8ms }
  - { nodes: [B, s2], rate: 25Mbit }

protocols:
  rsvp: {}
  atm: { model: sender-shortcut, cloud-delay: 5ms }

timeline:
  - { at: 0s, send: { flow: voice, host: src, to: rx, rate: 64kbit, size: 160, for: 2s, rsvp: { bucket: 320 } } }
  - { at: 100ms, reserve: { host: rx, flows: [voice], style: FF, service: guaranteed, rate: 64kbit } }
  - { at: 1s, reserve: { host: rx, flows: [voice], style: FF, rate: 64kbit, delay: 60ms } }

expect:
  - told: { host: rx, flow: voice, error: delay-bound-unmet, by: A, during: [0s, 1s] }
  - circuit: { count: 0, at: 900ms }
  - told: { host: rx, flow: voice, answer: confirmed }
  # A packet of 160 bytes takes 4 cells. There are 50 of them a second, and two in the bucket.
  - circuit: { root: A, leaves: [B], class: rt-vbr, pcr: 200, scr: 200, mbs: 8, at: 1800ms }
  - delivery: { flow: voice, host: rx, max-lost: 0 }
