#  src - r1 - r2 - r3 - rx
#
# A router returns with no state, and its neighbours' refreshes build the reservation again. Then the
# receiver releases it.
name: rsvp-router-restart
timers: fast

nodes: { src: host, r1: router, r2: router, r3: router, rx: host }
links: [[src, r1], [r1, r2], [r2, r3], [r3, rx]]

protocols:
  pim: { rp: r1 }
  rsvp: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 4800ms, rsvp: { rate: 1Mbit } } }
  - { at: 200ms, reserve: { host: rx, flows: [video], style: FF, rate: 1Mbit } }
  - { at: 1200ms, crash: r2 }
  - { at: 1500ms, restart: r2 }
  - { at: 4s, release: { host: rx, flows: [video] } }

expect:
  - reserved: { from: r2, to: r3, rate: 1Mbit, at: 1100ms }
  - reserved: { from: r2, to: r3, rate: 0, at: 1400ms }
  - reserved: { from: r2, to: r3, rate: 1Mbit, at: 3900ms }
  - reserved: { from: src, to: r1, rate: 1Mbit, at: 3900ms }
  - packets: { type: rsvp.resv-tear, link: src-r1, during: [4s, 4800ms] }
  - reserved: { from: src, to: r1, rate: 0, at: 4800ms }
