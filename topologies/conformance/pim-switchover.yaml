#           +- rp -+
#           |      |
#  src - first --- dut - last - rx
#
# last switches to the source's tree, and dut, where the two trees part, prunes the shared one.
name: pim-switchover
requirement: "RFC 7761 4.5.7: a router that gets a source from a neighbour off the shared tree sends a Prune(S,G,rpt)"
duration: 6s

nodes:
  src: host
  first: router
  rp: router
  dut: router
  last: router
  rx: host

links:
  - [src, first]
  - [first, rp]
  - [rp, dut]
  - [first, dut]
  - [dut, last]
  - [last, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 5s } }

# Whether to switch is each router's own policy, so the lab leaves that choice to last.
expect:
  - name: dut prunes the source off the shared tree
    packets:
      type: pim.join-prune
      from: dut
      where: { upstreamNeighbour: rp, groups.prunes: { source: src, wildcard: false, rpt: true } }
  - name: dut is left on the source's tree alone
    during: [5s, 6s]
    tree: { flow: video, links: [src-first, first-dut, dut-last, last-rx] }
