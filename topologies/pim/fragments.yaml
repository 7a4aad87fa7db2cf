#             1000         576
#  src - first ---- core ------- last - rx     core is the RP; the numbers are MTUs
#          |          1400         |
#          +-----------------------+
#
# Only routers fragment `audio`, and the source fragments `video` too. Registers, the shared tree
# and the source's tree each cut a packet at other places. Every packet still arrives once.
name: fragments
description: Fragmented packets arrive exactly once while the RP and the last router switch trees.
timers: fast
duration: 4s

nodes:
  src: host
  rx: host
  first: router
  core: router
  last: router

links:
  - [src, first]
  - { nodes: [first, core], mtu: 1000, delay: 300ms }
  - { nodes: [core, last], mtu: 576 }
  - { nodes: [first, last], mtu: 1400 }
  - [last, rx]

protocols:
  pim: { rp: core, spt-overlap: 700ms }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, join: { host: rx, group: 239.1.1.2 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 5pps, size: 2000, for: 3s } }
  - { at: 500ms, send: { flow: audio, host: src, to: 239.1.1.2, rate: 5pps, size: 1500, for: 3s } }

expect:
  - delivery: { flow: video, host: rx }
  - delivery: { flow: audio, host: rx }
  - tree: { flow: video, links: [src-first, first-last, last-rx], during: [3s, 3500ms] }
