#          s1 -9- G -10- s2        Numbers are the report's interfaces.
#               / | \              s3's way up is A, B, F, G.
#             6   7  11            The way down is G, E, B.
#            F    E   H -- r3
#             5   8
#              \ /
#  s3 -1- A -2- B -3- D -- r2
#               4
#               C -- r1
#
# Table 1 of the report: a new sender passes B on its way up, so its branch down to B is pruned.
name: table-1
tags: [long]
timers: fast

nodes:
  { A: router, B: router, C: router, D: router, E: router, F: router, G: router, H: router,
    s1: host, s2: host, s3: host, r1: host, r2: host, r3: host }

links:
  - { name: "1", nodes: [s3, A] }
  - { name: "2", nodes: [A, B] }
  - { name: "3", nodes: [B, D] }
  - { name: "4", nodes: [B, C] }
  - { name: "5", nodes: [B, F], reverse: { cost: 9 } }
  - { name: "6", nodes: [F, G], reverse: { cost: 9 } }
  - { name: "7", nodes: [G, E], reverse: { cost: 9 } }
  - { name: "8", nodes: [E, B], reverse: { cost: 9 } }
  - { name: "9", nodes: [s1, G] }
  - { name: "10", nodes: [s2, G] }
  - { name: "11", nodes: [G, H] }
  - { name: R1, nodes: [C, r1] }
  - { name: R2, nodes: [D, r2] }
  - { name: R3, nodes: [H, r3] }

protocols:
  centre-tree:
    # So that every router has heard of s3 before its join comes, and shows each step.
    scheduler: G
    sets: [{ senders: [s1, s2, s3], centre: G }]

timeline:
  - { at: 0s, join: { host: r1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: r2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: r3, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: one, host: s1, to: 239.1.1.1, rate: 20pps, for: 3s } }
  - { at: 500ms, send: { flow: two, host: s2, to: 239.1.1.1, rate: 20pps, for: 3s } }
  # s3 comes late, when its link does.
  - { at: 0s, link-down: "1" }
  - { at: 1500ms, link-up: "1" }
  - { at: 2500ms, send: { flow: three, host: s3, to: 239.1.1.1, rate: 20pps, for: 1s } }

expect:
  - tree: { flow: three, links: ["1", "2", "3", "4", "5", "6", "11", R1, R2, R3] }
  - delivery: { flow: three, host: r1 }
  - delivery: { flow: three, host: r2 }
  - delivery: { flow: three, host: r3 }
  - packets: { type: centre-tree.prune, link: "8", from: B, during: [1500ms, 2500ms] }
  - packets: { type: centre-tree.prune, link: "7", from: E, during: [1500ms, 2500ms] }
