#  src - r1 =2Mbit= r2 =2Mbit= r3 - rx
#                   |
#                 noisy
#
# The receiver asks for a delay bound, and its rate is computed from the ADSPEC. The bound holds while
# best effort keeps a queue of over half a second. A bound that no rate can keep is refused.
name: guaranteed
timers: fast

nodes: { src: host, noisy: host, r1: router, r2: router, r3: router, rx: host }

links:
  - [src, r1]
  - { nodes: [r1, r2], rate: 2Mbit, delay: 10ms }
  - { nodes: [r2, r3], rate: 2Mbit, queue: 100 }
  - [noisy, r2]
  - [r3, rx]

protocols:
  rsvp: {}

timeline:
  - { at: 0s, send: { flow: voice, host: src, to: rx, rate: 32kbit, size: 400, for: 3s, rsvp: { rate: 32kbit } } }
  - { at: 0s, reserve: { host: rx, flows: [voice], style: FF, delay: 20ms } }
  - { at: 500ms, reserve: { host: rx, flows: [voice], style: FF, delay: 234ms } }
  - { at: 1s, send: { flow: bulk, host: noisy, to: rx, rate: 4Mbit, size: 1500, for: 2s } }

expect:
  - told: { host: rx, flow: voice, error: delay-bound-unmet, by: rx, during: [0s, 500ms] }
  - told: { host: rx, flow: voice, answer: confirmed }
  # R = (M + Ctot) / (234ms - 10ms - Dtot) = (400 + 802 bytes) / (224ms - 24.002ms), rounded up.
  - reserved: { from: r2, to: r3, rate: 48088bit, at: 2s }
  - delivery: { flow: voice, host: rx, max-lost: 0, max-delay: 234ms }
  - name: bulk overflows its queue
    delivery: { flow: bulk, host: rx, max-received: 500 }
