#  src - rp - dut - rx
#
# A member of one source in 232/8 gets that source's tree, and no shared tree although there is an RP.
name: pim-ssm
requirement: "RFC 7761 4.5.5, 4.8.1: a source-specific member brings a Join(S,G), and never a Join(*,G)"
duration: 4s

nodes:
  src: host
  rp: router
  dut: router
  rx: host

links:
  - [src, rp]
  - [rp, dut]
  - [dut, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 500ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 3s } }

expect:
  - name: dut joins the source
    during: [2500ms, 3500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
  - name: dut joins no shared tree
    packets: { type: pim.join-prune, from: dut, where: { groups.joins.rpt: true }, max: 0 }
