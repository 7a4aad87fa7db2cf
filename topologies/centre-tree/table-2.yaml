#               r1       s1        Numbers are the report's interfaces.
#               3        6         s1's way up is D, E, X, A.
#     A ---2--- B -4- C -5- D      The way down is A, B, C, D, E, F.
#    /|                     7
#   1 10--- X ------8------ E -9- F -- rec
#   |
#  s2, r2
#
# Table 2 of the report: a new receiver's branch meets s1's way up at D, so s1 is pruned before it.
name: table-2
tags: [long]
timers: fast

nodes:
  { A: router, B: router, C: router, D: router, E: router, F: router, X: router,
    s1: host, s2: host, r1: host, r2: host, rec: host }

links:
  - { name: "1", nodes: [A, s2, r2] }
  - { name: "2", nodes: [A, B], reverse: { cost: 9 } }
  - { name: "3", nodes: [B, r1] }
  - { name: "4", nodes: [B, C], reverse: { cost: 9 } }
  - { name: "5", nodes: [C, D], reverse: { cost: 9 } }
  - { name: "6", nodes: [s1, D] }
  - { name: "7", nodes: [D, E] }
  - { name: "8", nodes: [E, X], reverse: { cost: 9 } }
  - { name: "9", nodes: [E, F] }
  - { name: "10", nodes: [X, A], reverse: { cost: 9 } }
  - { name: Rec, nodes: [F, rec] }

protocols:
  centre-tree:
    sets: [{ senders: [s1, s2], centre: A }]

timeline:
  - { at: 0s, join: { host: r1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: r2, group: 239.1.1.1 } }
  - { at: 1s, join: { host: rec, group: 239.1.1.1 } }
  - { at: 1500ms, send: { flow: one, host: s1, to: 239.1.1.1, rate: 20pps, for: 1s } }
  - { at: 1500ms, send: { flow: two, host: s2, to: 239.1.1.1, rate: 20pps, for: 1s } }

expect:
  - tree: { flow: one, links: ["6", "7", "8", "10", "1", "2", "3", "9", Rec] }
  - tree: { flow: two, links: ["1", "2", "3", "4", "5", "7", "9", Rec] }
  - delivery: { flow: one, host: rec }
  - delivery: { flow: two, host: rec }
