#  src - r1 =1Mbit= r2 - big
#                    +-- small
#
# One receiver keeps asking for more than the link has. Blockade state leaves its request out of the
# merge, so that another's small one gets through.
name: killer-reservation
timers: fast
duration: 4s

nodes: { src: host, r1: router, r2: router, big: host, small: host }

links:
  - [src, r1]
  - { nodes: [r1, r2], rate: 1Mbit }
  - [r2, big]
  - [r2, small]

protocols:
  pim: { rp: r1 }
  rsvp: {}

timeline:
  - { at: 0s, join: { host: big, group: 239.1.1.1 } }
  - { at: 0s, join: { host: small, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 3800ms, rsvp: { rate: 2Mbit } } }
  - { at: 200ms, reserve: { host: big, flows: [video], style: FF, rate: 2Mbit } }
  - { at: 1s, reserve: { host: small, flows: [video], style: FF, rate: 200kbit } }

expect:
  - reserved: { from: r1, to: r2, rate: 0, at: 900ms }
  - told: { host: big, flow: video, error: bandwidth-unavailable, by: r1 }
  - told: { host: small, flow: video, answer: confirmed, by: src }
  - reserved: { from: r1, to: r2, rate: 200kbit, during: [1500ms, 4s] }
  - name: big keeps what it got below the refusal
    reserved: { from: r2, to: big, rate: 2Mbit, at: 3s }
