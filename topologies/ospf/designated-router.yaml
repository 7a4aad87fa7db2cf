#        +---- r1 ----+
#  src - a --- r2 ----+ lan - rx
#        +---- r3 ----+
#
# r1 is the LAN's designated router, and so reports its members, although the tree enters by r3. When r1
# falls silent, its backup takes over after the dead interval. No packet comes twice.
name: designated-router
description: A LAN's backup takes over from its designated router.
tags: [long]
duration: 100s

nodes:
  src: host
  a: router
  r1: { kind: router, ospf: { priority: 3 } }
  r2: { kind: router, ospf: { priority: 2 } }
  r3: router
  rx: host

links:
  - [src, a]
  - { nodes: [a, r1], cost: 2 }
  - { nodes: [a, r2], cost: 2 }
  - [a, r3]
  - { name: lan, nodes: [r1, r2, r3, rx] }

protocols:
  mospf: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 5pps, for: 98s } }
  - { at: 10s, crash: r1 }

expect:
  - tree: { flow: video, links: [src-a, a-r3, lan] }
  - name: nothing is lost before the dead interval can have passed
    delivery: { flow: video, host: rx, during: [1s, 39s] }
  - name: nor once it has, and new LSAs may follow
    delivery: { flow: video, host: rx, during: [61s, 99s] }
  - delivery: { flow: video, host: rx, max-duplicates: 0 }
  - packets: { type: ospf.hello, from: r3, link: lan, where: { designatedRouter: r1 }, during: [0s, 39s] }
  - packets: { type: ospf.hello, from: r3, link: lan, where: { designatedRouter: r2 }, during: [51s, 99s] }
