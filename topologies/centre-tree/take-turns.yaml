#   s1 -- a --- b --- c --- d --- e -- r1
#         |                       |
#   r2 ---+---- s2         tv ----+
#
# s1 and s2 take turns, so they share a tree and one reservation. tv is steady and has its own.
name: take-turns
timers: fast

nodes:
  { a: router, b: router, c: router, d: router, e: router,
    s1: host, s2: host, tv: host, r1: host, r2: host }

links:
  - [s1, a]
  - [s2, a]
  - [r2, a]
  - { nodes: [a, b], rate: 10Mbit }
  - { nodes: [b, c], rate: 10Mbit }
  - { nodes: [c, d], rate: 10Mbit }
  - { nodes: [d, e], rate: 10Mbit }
  - [e, r1]
  - [e, tv]

protocols:
  centre-tree: {}

timeline:
  - { at: 0s, join: { host: r1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: r2, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: first, host: s1, to: 239.1.1.1, rate: 64kbit, for: 1s } }
  - { at: 1500ms, send: { flow: second, host: s2, to: 239.1.1.1, rate: 64kbit, for: 1s } }
  - { at: 500ms, send: { flow: film, host: tv, to: 239.1.1.1, rate: 160kbit, for: 2s } }

expect:
  - delivery: { flow: first, host: r1 }
  - delivery: { flow: first, host: r2 }
  - delivery: { flow: second, host: r1 }
  - delivery: { flow: film, host: r2 }
  - reserved: { from: d, to: e, rate: 64kbit, at: 1s }
  - reserved: { from: b, to: a, rate: 160kbit, at: 1s }
  - reserved: { from: d, to: e, rate: 0, at: 3400ms }
  - packets: { type: centre-tree.probe }
