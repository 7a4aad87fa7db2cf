#  src - r1 - rx     r1 knows only version 2
#
# A version 3 host that hears a version 2 query joins and leaves in version 2.
name: older-querier
description: A version 3 host falls back to the version of its querier.
timers: fast
duration: 3500ms

nodes:
  src: host
  rx: host
  r1: { kind: router, igmp: { version: 2 } }

links:
  - [src, r1]
  - [r1, rx]

protocols:
  pim: { rp: r1 }

timeline:
  - { at: 300ms, join: { host: rx, group: 239.1.1.1 } }
  - { at: 700ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 2600ms } }
  - { at: 1500ms, leave: { host: rx, group: 239.1.1.1 } }

expect:
  - delivery: { flow: video, host: rx, during: [700ms, 1300ms] }
  - name: rx sends a Leave, which only version 2 has
    packets: { type: igmp.leave, from: rx, min: 1, max: 1 }
  - tree: { flow: video, links: [src-r1], during: [2600ms, 3300ms] }
