#  src - r1 =2Mbit= r2 - rx
#
# The link is offered twice its rate. The reserved flows lose nothing, while their unreserved twin
# does. One flow sends four times what it reserved, and takes nothing from the others.
name: overload
timers: fast

nodes: { src: host, r1: router, r2: router, rx: host }

links:
  - [src, r1]
  - { nodes: [r1, r2], rate: 2Mbit, queue: 50 }
  - [r2, rx]

protocols:
  pim: { rp: r1 }
  rsvp: {}

x-video: &video { host: src, rate: 400kbit, size: 500, for: 4s }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: video, to: 239.1.1.1, rsvp: { rate: 400kbit }, <<: *video } }
  - { at: 200ms, send: { flow: unicast, to: rx, rsvp: { rate: 400kbit }, <<: *video } }
  - { at: 200ms, reserve: { host: rx, flows: [video, unicast], style: FF, rate: 400kbit } }
  - { at: 1s, send: { flow: twin, to: 239.1.1.1, <<: *video, for: 3s } }
  - { at: 1s, send: { flow: greedy, host: src, to: rx, rate: 1600kbit, size: 490, for: 3s, rsvp: { rate: 400kbit } } }
  - { at: 1s, reserve: { host: rx, flows: [greedy], style: FF, rate: 400kbit } }
  - { at: 1s, send: { flow: bulk, host: src, to: rx, rate: 1200kbit, size: 310, for: 3s } }

expect:
  - reserved: { from: r1, to: r2, rate: 1200kbit, during: [1500ms, 4s] }
  - delivery: { flow: video, host: rx, max-lost: 0 }
  - delivery: { flow: unicast, host: rx, max-lost: 0 }
  - name: the twin loses over a quarter of its 300 packets
    delivery: { flow: twin, host: rx, max-received: 225 }
  - name: greedy gets the 306 packets that it reserved, and far from all of its 1225
    delivery: { flow: greedy, host: rx, min-received: 306, max-received: 1000 }
  - told: { host: rx, flow: video, answer: confirmed, by: src }
