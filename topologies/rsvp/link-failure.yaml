#  src - a - b - c - d - rx
#        +--- e -----+
#
# A link fails. The reservations of a group and of a unicast flow both move to the other way, and the
# old ones are freed. Once the flows end, nothing is left.
name: rsvp-link-failure
timers: fast
duration: 4500ms

nodes: { src: host, a: router, b: router, c: router, d: router, e: router, rx: host }

links:
  - [src, a]
  - [a, b]
  - [b, c]
  - [c, d]
  - { nodes: [a, e], cost: 2 }
  - { nodes: [e, d], cost: 2 }
  - [d, rx]

protocols:
  pim: { rp: a }
  rsvp: { refresh-period: 30s } # No refresh comes in time to do the repair's work.

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 3500ms, rsvp: { rate: 1Mbit } } }
  - { at: 200ms, send: { flow: voice, host: src, to: rx, rate: 20pps, for: 3500ms, rsvp: { rate: 64kbit } } }
  - { at: 200ms, reserve: { host: rx, flows: [video], style: SE, rate: 1Mbit } }
  - { at: 200ms, reserve: { host: rx, flows: [voice], style: FF, rate: 64kbit } }
  - { at: 1500ms, link-down: b-c }

expect:
  - reserved: { from: b, to: c, rate: 1064kbit, at: 1400ms }
  - reserved: { from: a, to: e, rate: 0, at: 1400ms }
  - reserved: { from: a, to: e, rate: 1064kbit, at: 3s }
  - reserved: { from: e, to: d, rate: 1064kbit, at: 3s }
  - reserved: { from: d, to: rx, rate: 1064kbit, at: 3s }
  - reserved: { from: src, to: a, rate: 1064kbit, at: 3s }
  - reserved: { from: a, to: b, rate: 0, at: 3s }
  - reserved: { from: b, to: c, rate: 0, at: 3s }
  - reserved: { from: c, to: d, rate: 0, at: 3s }
  - reserved: { from: d, to: rx, rate: 0, at: 4500ms }
