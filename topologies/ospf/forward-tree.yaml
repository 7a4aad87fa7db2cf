#            1 ->     <- 9
#  src - a ------- near ------- d - rx
#         \                    /
#          +------ far -------+
#            4 ->     <- 1
#
# MOSPF takes the path that is shortest from the source, where PIM and DVMRP would take the one that is
# shortest towards it. When that path fails, it takes the other.
name: forward-tree
description: MOSPF follows forward costs, and OSPF repairs the tree.
timers: fast

nodes: { src: host, a: router, near: router, far: router, d: router, rx: host }

links:
  - [src, a]
  - [a, near]
  - { nodes: [near, d], reverse: { cost: 9 } }
  - { nodes: [a, far], cost: 4, reverse: { cost: 1 } }
  - [far, d]
  - [d, rx]

protocols:
  mospf: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 3s } }
  - { at: 1500ms, link-down: near-d }

expect:
  - delivery: { flow: video, host: rx, during: [500ms, 1300ms] }
  - tree: { flow: video, links: [src-a, a-near, near-d, d-rx], during: [500ms, 1300ms] }
  - delivery: { flow: video, host: rx, during: [2500ms, 3500ms] }
  - tree: { flow: video, links: [src-a, a-far, far-d, d-rx], during: [2500ms, 3500ms] }
  - packets:
      type: ospf.ls-update
      link: a-near
      where: { lsas: { type: group-membership, id: 239.1.1.1 } }
