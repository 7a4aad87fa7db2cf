#               +- first
#  src - r1 ----+            r1 and both Linux receivers share one LAN
#               +- second
#
# One host gives up a source, and the other's kernel keeps it by answering the router's query.
name: linux-source-query
description: A Linux host answers a group-and-source-specific query.
duration: 3500ms

nodes:
  src: host
  first: host
  second: host
  r1: router

links:
  - [src, r1]
  - { name: lan, nodes: [r1, first, second] }

protocols:
  igmp: { stack: linux, last-member-query-interval: 500ms }
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: first, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: second, group: 232.1.1.1, source: src } }
  - { at: 500ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, for: 2800ms } }
  - { at: 1500ms, leave: { host: first, group: 232.1.1.1, source: src } }

expect:
  - name: r1 asks who still wants the source
    packets: { type: igmp.query, link: lan, from: r1, min: 2, during: [1400ms, 3500ms] }
  - name: second answers
    packets: { type: igmp.report, from: second, min: 1, during: [1400ms, 3500ms] }
  - delivery: { flow: video, host: second }
