#          rp
#         /  \
#  src - r1 - r3 - rx
#
# Null-Registers keep a source known to the RP for minutes, and all is forgotten after it stops.
name: long-running-source
description: A receiver joins after ten minutes, and the source's state expires when it stops.
tags: [long]
duration: 25min

nodes:
  src: host
  rx: host
  r1: router
  rp: router
  r3: router

links:
  - [src, r1]
  - [r1, rp]
  - [rp, r3]
  - [r1, r3]
  - [r3, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 12min } }
  - { at: 600050ms, join: { host: rx, group: 239.1.1.1 } }

expect:
  - name: only the first packet is registered
    packets: { type: pim.register, link: r1-rp, min: 1, max: 1 }
  - name: a Null-Register goes out every 25s to 85s
    packets: { type: pim.null-register, link: r1-rp, min: 7, max: 24, during: [0s, 10min] }
  - name: the receiver gets the very next packet, and all after it
    delivery: { flow: video, host: rx, during: [10min, 12min] }
  - name: r1 forgets the source
    packets: { type: pim.null-register, max: 0, during: [17min, 25min] }
  - name: r3 leaves the source's tree
    packets: { type: pim.join-prune, link: r1-r3, max: 0, during: [17min, 25min] }
