#          detour
#         /      \
#  src - r1 ---- r2 - rx
#
# The tree leaves a failed link as soon as the routes do, and returns when the link is repaired.
name: link-failure
description: A link under the tree fails and is repaired.
timers: fast
duration: 6500ms

nodes:
  src: host
  rx: host
  r1: router
  r2: router
  detour: router

links:
  - [src, r1]
  - [r1, r2]
  - [r1, detour]
  - [detour, r2]
  - [r2, rx]

protocols:
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 5500ms } }
  - { at: 1500ms, link-down: r1-r2 }
  - { at: 3500ms, link-up: r1-r2 }

expect:
  - tree: { flow: video, links: [src-r1, r1-r2, r2-rx], during: [500ms, 1400ms] }
  - tree: { flow: video, links: [src-r1, r1-detour, detour-r2, r2-rx], during: [2500ms, 3400ms] }
  - tree: { flow: video, links: [src-r1, r1-r2, r2-rx], during: [5s, 6s] }
  - delivery: { flow: video, host: rx, during: [2500ms, 3400ms] }
  - delivery: { flow: video, host: rx, during: [5s, 6s] }
