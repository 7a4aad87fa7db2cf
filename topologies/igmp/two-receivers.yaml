#               +- first
#  src - r1 ----+            r1 and both receivers share one LAN
#               +- second
#
# The router asks before it prunes, so one receiver's leave costs the other nothing.
name: two-receivers
description: Two receivers on a LAN leave in turn, and the flow stops only after the second.
duration: 5500ms

nodes:
  src: host
  first: host
  second: host
  r1: router

links:
  - [src, r1]
  - { name: lan, nodes: [r1, first, second] }

# With the RFC's query interval, every query after time zero is the result of a leave.
protocols:
  igmp: { last-member-query-interval: 500ms, unsolicited-report-interval: 200ms }
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: first, group: 239.1.1.1 } }
  - { at: 0s, join: { host: second, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 4800ms } }
  - { at: 1s, leave: { host: first, group: 239.1.1.1 } }
  - { at: 3s, leave: { host: second, group: 239.1.1.1 } }

expect:
  - name: r1 asks who is left
    packets: { type: igmp.query, link: lan, from: r1, min: 2, during: [900ms, 2800ms] }
  - name: second answers
    packets: { type: igmp.report, from: second, min: 1, during: [900ms, 2800ms] }
  - delivery: { flow: video, host: second, during: [500ms, 2800ms] }
  - name: the LAN is pruned a second after the last leave
    tree: { flow: video, links: [src-r1], during: [4500ms, 5300ms] }
