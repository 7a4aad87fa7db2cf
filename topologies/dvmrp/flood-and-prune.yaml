#  src - a - b - rx
#        |
#        c - d - idle
#
# A new flow goes everywhere. The branch with no member prunes it, and gets it again when the Prune ends.
name: flood-and-prune
description: A branch with no member is flooded, pruned, and flooded again two seconds later.
timers: fast
duration: 3800ms

nodes: { src: host, rx: host, idle: host, a: router, b: router, c: router, d: router }

links:
  - [src, a]
  - [a, b]
  - [b, rx]
  - [a, c]
  - [c, d]
  - [d, idle]

protocols:
  dvmrp: { prune-lifetime: 2s }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 3200ms } }

expect:
  - delivery: { flow: video, host: rx, min-received: 64, max-duplicates: 0 }
  - name: the flow reaches every router
    tree: { flow: video, links: [src-a, a-b, b-rx, a-c, c-d], during: [500ms, 1s] }
  - packets: { type: dvmrp.prune, from: d, where: { source: src, lifetimeSeconds: 2 }, during: [500ms, 1s] }
  - name: the branch is pruned
    tree: { flow: video, links: [src-a, a-b, b-rx], during: [1s, 2400ms] }
  - name: it is flooded again
    tree: { flow: video, links: [src-a, a-b, b-rx, a-c, c-d], during: [2400ms, 3200ms] }
  - name: and pruned again
    tree: { flow: video, links: [src-a, a-b, b-rx], during: [3200ms, 3700ms] }
  - packets: { type: dvmrp.prune, from: b, max: 0 }
