#  src - rp - dut - last - rx
#
# dut extends the shared tree when its downstream router joins, and withdraws when that one prunes.
name: pim-join-prune
requirement: "RFC 7761 4.5.1, 4.5.4: a Join(*,G) and a Prune(*,G) are passed on towards the RP"
duration: 6s

nodes:
  src: host
  rp: router
  dut: router
  last:
    kind: router
    igmp: { last-member-query-interval: 100ms }
    pim: { spt-switchover: never }
  rx: host

links:
  - [src, rp]
  - [rp, dut]
  - [dut, last]
  - [last, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 6s } }
  - { at: 3s, leave: { host: rx, group: 239.1.1.1 } }

# last prunes at 3.2s. With one neighbour on the link, dut has no override to wait for.
expect:
  - name: dut joins
    during: [0s, 2s]
    packets:
      type: pim.join-prune
      from: dut
      where: { upstreamNeighbour: rp, groups.joins: { source: rp, wildcard: true, rpt: true } }
  - name: dut forwards
    during: [2s, 2500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
  - name: dut prunes
    during: [3s, 5500ms]
    packets:
      type: pim.join-prune
      from: dut
      where: { upstreamNeighbour: rp, groups.prunes: { source: rp, wildcard: true, rpt: true } }
  - name: dut stops the flow
    during: [5500ms, 6s]
    tree: { flow: video, links: [src-rp] }
