#          rp
#         /  \
#  src - r1 - r3 - rx
#
# The RP stops the Registers of a source that no one wants, but remembers it for the first Join.
name: late-receiver
description: A receiver joins a source that is already sending, and waits for no timer.
duration: 5s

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
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 4500ms } }
  - { at: 2s, join: { host: rx, group: 239.1.1.1 } }

expect:
  - tree: { flow: video, links: [src-r1], during: [0s, 1900ms] }
  - packets: { type: pim.register, max: 0, during: [1s, 5s] }
  - delivery: { flow: video, host: rx, during: [2750ms, 4500ms] }
  - tree: { flow: video, links: [src-r1, r1-r3, r3-rx], during: [3500ms, 4500ms] }
