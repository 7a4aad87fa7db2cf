#          rp
#         /  \
#  src - r1 - r3 - rx
#
# With switchover off, the flow keeps to the way through the RP, though a shorter one exists.
name: shared-tree
description: The receiver's router stays on the shared tree.
duration: 3500ms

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
  pim: { rp: rp, spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 2s } }

expect:
  - delivery: { flow: video, host: rx }
  - tree: { flow: video, links: [src-r1, r1-rp, rp-r3, r3-rx] }
  - name: the RP still joins the source, and stops its Registers
    packets: { type: pim.register, max: 0, during: [2s, 3s] }
