#       +- dut - stayer
#  rp --+                    rp, dut and other share one LAN
#       +- other - leaver
#
# other's Prune would cut off the whole LAN, so dut answers it with a Join.
name: pim-prune-override
requirement: "RFC 7761 4.5.4: a joined router overrides a Prune(*,G) that another sends to its upstream neighbour"
duration: 6s

nodes:
  rp: router
  dut: router
  other: { kind: router, igmp: { last-member-query-interval: 100ms } }
  stayer: host
  leaver: host

links:
  - { name: lan, nodes: [rp, dut, other] }
  - [dut, stayer]
  - [other, leaver]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: stayer, group: 239.1.1.1 } }
  - { at: 0s, join: { host: leaver, group: 239.1.1.1 } }
  - { at: 2500ms, leave: { host: leaver, group: 239.1.1.1 } }

# other prunes at 2.7s, and by default rp acts on that 3s later. No periodic Join is due.
expect:
  - name: dut joins
    during: [0s, 2500ms]
    packets:
      type: pim.join-prune
      from: dut
      where: { upstreamNeighbour: rp, groups.joins.wildcard: true }
  - name: other prunes
    during: [2500ms, 3500ms]
    packets:
      type: pim.join-prune
      from: other
      where: { upstreamNeighbour: rp, groups.prunes.wildcard: true }
  - name: dut overrides in time
    during: [2700ms, 6s]
    packets:
      type: pim.join-prune
      from: dut
      where: { upstreamNeighbour: rp, groups.joins.wildcard: true }
