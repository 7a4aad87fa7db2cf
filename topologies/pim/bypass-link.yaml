#          rp
#         /  \
#  src - r1 - r3 - rx     the link from r1 to r3 comes up late
#
# The tree moves to a new link that bypasses the RP, and the RP honours the (S,G,rpt) prune.
name: bypass-link
description: A link that bypasses the RP comes up in mid-flow.
timers: fast
duration: 7s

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
  - { at: 0s, link-down: r1-r3 }
  - { at: 200ms, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 5500ms } }
  - { at: 2500ms, link-up: r1-r3 }

expect:
  - tree: { flow: video, links: [src-r1, r1-rp, rp-r3, r3-rx], during: [1500ms, 2400ms] }
  # The window is longer than a period, so it covers a Join(*,G) that must repeat the prune.
  - tree: { flow: video, links: [src-r1, r1-r3, r3-rx], during: [4s, 6500ms] }
  - delivery: { flow: video, host: rx, during: [4s, 6500ms] }
  - name: no packet comes twice
    delivery: { flow: video, host: rx, max-duplicates: 0 }
