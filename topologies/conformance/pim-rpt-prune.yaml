#                   +- last - rx
#  src - rp - dut --+                dut, last and idle share one LAN
#                   +- idle
#
# rx stays in the group but excludes the source, and nobody overrides last's Prune(S,G,rpt).
name: pim-rpt-prune
requirement: "RFC 7761 4.5.3: a Prune(S,G,rpt) that nobody overrides takes the source off the shared tree"
duration: 8500ms

nodes:
  src: host
  rp: router
  dut: router
  last:
    kind: router
    igmp: { last-member-query-interval: 100ms }
    pim: { spt-switchover: never }
  idle: router
  rx: host

links:
  - [src, rp]
  - [rp, dut]
  - { name: lan, nodes: [dut, last, idle] }
  - [last, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 8500ms } }
  - { at: 2500ms, join: { host: rx, group: 239.1.1.1, exclude: src } }

# last prunes at 2.7s, and by default dut waits 3s for an override.
expect:
  - name: last prunes the source
    during: [2500ms, 3500ms]
    packets:
      type: pim.join-prune
      from: last
      where: { groups.prunes: { source: src, rpt: true } }
  - name: dut forwards while it waits for an override
    during: [4500ms, 5500ms]
    tree: { flow: video, links: [src-rp, rp-dut, lan] }
  - name: dut stops when none comes
    during: [8s, 8500ms]
    tree: { flow: video, links: [src-rp] }
