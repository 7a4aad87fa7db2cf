#               +- a -+
#  src - core --+- b -+- last - rx     a, b and last share one LAN
#               +- c ----+
#
# As costs change, the tree follows first to a new neighbour on the same link, then to a new link.
name: route-change
description: Unicast routes change under a tree, and the RPF neighbour and interface follow.
timers: fast
duration: 8s

nodes:
  src: host
  rx: host
  core: router
  a: router
  b: router
  c: router
  last: router

links:
  - [src, core]
  - { nodes: [core, a], cost: 1 }
  - { nodes: [core, b], cost: 3 }
  - { nodes: [core, c], cost: 5 }
  - { name: lan, nodes: [a, b, last], cost: 10 }
  - { nodes: [c, last], cost: 10 }
  - [last, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 500ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, for: 7s } }
  - { at: 1500ms, set-link: { link: core-a, cost: 9 } }
  - { at: 4500ms, set-link: { link: core-b, cost: 9 } }

expect:
  - tree: { flow: video, links: [src-core, core-a, lan, last-rx], during: [500ms, 1400ms] }
  - tree: { flow: video, links: [src-core, core-b, lan, last-rx], during: [3500ms, 4400ms] }
  - tree: { flow: video, links: [src-core, core-c, c-last, last-rx], during: [6500ms, 7500ms] }
  - delivery: { flow: video, host: rx, during: [3s, 4400ms] }
  - delivery: { flow: video, host: rx, during: [5500ms, 7500ms] }
