#            +- v1
#  src - r1 -+- v2     each on a link of its own
#            +- v3
#
# The hosts' own kernels join in each version, and the router prunes those that can say they left.
name: linux-hosts
description: Linux hosts of versions 1, 2 and 3 join and leave through the testbed's router.
duration: 3500ms

nodes:
  src: host
  v1: { kind: host, igmp: { version: 1 } }
  v2: { kind: host, igmp: { version: 2 } }
  v3: { kind: host, igmp: { version: 3 } }
  r1: router

links:
  - [src, r1]
  - [r1, v1]
  - [r1, v2]
  - [r1, v3]

protocols:
  igmp: { stack: linux, last-member-query-interval: 300ms }
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: v1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: v2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: v3, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 2800ms } }
  - { at: 1500ms, leave: { host: v1, group: 239.1.1.1 } }
  - { at: 1500ms, leave: { host: v2, group: 239.1.1.1 } }
  - { at: 1500ms, leave: { host: v3, group: 239.1.1.1 } }

expect:
  - delivery: { flow: video, host: v1, during: [500ms, 1300ms] }
  - delivery: { flow: video, host: v2, during: [500ms, 1300ms] }
  - delivery: { flow: video, host: v3, during: [500ms, 1300ms] }
  - packets: { type: igmp.leave, from: v2, min: 1 }
  - name: version 1 leaves in silence, so its link still carries the flow
    tree: { flow: video, links: [src-r1, r1-v1], during: [2600ms, 3300ms] }
