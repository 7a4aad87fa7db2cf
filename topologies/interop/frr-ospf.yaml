#          area 1            area 0              area 2
#  one - a ----- frr1 ---+--- lan ---+--- border ----- frr2 - two
#                        |           |
#                      ours        frr3
#
# Our OSPF and FRR's, each as a border router, on point-to-point links and on a LAN. It needs FRR,
# but no mroute.
name: frr-ospf
description: Unicast crosses three areas whose routers are ours and FRR's by turns.
tags: [frr]
timers: fast

nodes:
  one: host
  two: host
  a: router
  frr1: { kind: router, run: frr }
  ours: router
  frr3: { kind: router, run: frr }
  border: router
  frr2: { kind: router, run: frr }

links:
  - { nodes: [one, a], area: 1 }
  - { nodes: [a, frr1], area: 1, cost: 3, reverse: { cost: 5 } }
  - { name: lan, nodes: [frr1, ours, frr3, border], cost: 2 }
  - { nodes: [border, frr2], area: 2, cost: 7, reverse: { cost: 4 } }
  - { nodes: [frr2, two], area: 2 }

protocols:
  ospf: {}

timeline:
  - { at: 1s, send: { flow: there, host: one, to: two, rate: 20pps, for: 2s } }
  - { at: 1s, send: { flow: back, host: two, to: one, rate: 20pps, for: 2s } }

expect:
  - delivery: { flow: there, host: two }
  - delivery: { flow: back, host: one }
