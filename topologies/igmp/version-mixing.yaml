#               +- v1
#  src - r1 ----+- v2     r1 and the three receivers share one LAN
#               +- v3
#
# A version 1 member cannot answer a group query, so while it is there the router ignores leaves.
name: version-mixing
description: Hosts of all three versions share a group, and the oldest keeps it when the others leave.
duration: 3500ms

nodes:
  src: host
  v1: { kind: host, igmp: { version: 1, v1-report-delay: 100ms } }
  v2: { kind: host, igmp: { version: 2 } }
  v3: host
  r1: router

links:
  - [src, r1]
  - { name: lan, nodes: [r1, v1, v2, v3] }

protocols:
  igmp: { last-member-query-interval: 300ms }
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: v1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: v3, group: 239.1.1.1 } }
  # v2 reports last, so it is the one that has to send a Leave.
  - { at: 700ms, join: { host: v2, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 2200ms } }
  - { at: 1700ms, leave: { host: v2, group: 239.1.1.1 } }
  - { at: 1700ms, leave: { host: v3, group: 239.1.1.1 } }

expect:
  - delivery: { flow: video, host: v1 }
  - delivery: { flow: video, host: v2, during: [1s, 1500ms] }
  - delivery: { flow: video, host: v3, during: [1s, 1500ms] }
  - packets: { type: igmp.leave, from: v2, min: 1, max: 1 }
  - name: r1 asks nothing after the leaves
    packets: { type: igmp.query, link: lan, max: 0, during: [1s, 3500ms] }
