#             +- r1 - leaver
#  src - rp --+                  rp, r1 and r2 share one LAN
#             +- r2 - stayer
#
# One router's Prune would cut off the whole LAN, so the other answers it with a Join in time.
name: prune-override
description: One of two downstream routers prunes, and the other's receiver loses nothing.
duration: 7s

nodes:
  src: host
  leaver: host
  stayer: host
  rp: router
  r1: router
  r2: router

links:
  - [src, rp]
  - { name: lan, nodes: [rp, r1, r2] }
  - [r1, leaver]
  - [r2, stayer]

# No periodic Join falls within the run. The RP acts on a Prune after 1.25s.
protocols:
  igmp: { last-member-query-interval: 200ms }
  pim: { rp: rp, override-interval: 250ms, propagation-delay: 1s }

timeline:
  - { at: 0s, join: { host: leaver, group: 239.1.1.1 } }
  - { at: 0s, join: { host: stayer, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 6s } }
  - { at: 2s, leave: { host: leaver, group: 239.1.1.1 } }

expect:
  - name: r1 prunes
    packets: { type: pim.join-prune, link: lan, from: r1, min: 1, during: [2s, 5s] }
  - name: r2 overrides
    packets: { type: pim.join-prune, link: lan, from: r2, min: 1, during: [2s, 5s] }
  - delivery: { flow: video, host: stayer }
  - tree: { flow: video, links: [src-rp, lan, r2-stayer], during: [5s, 6500ms] }
