#  src - dut - next - plain - rp - rx     plain routes unicast alone
#
# No tree can cross plain, so the flow reaches rx only inside dut's Registers.
name: pim-register
requirement: "RFC 7761 4.4.1: a source's DR sends its packets to the RP in Registers"
duration: 4s

nodes:
  src: host
  dut: router
  next: router
  plain: { kind: router, pim: false }
  rp: router
  rx: host

# next gives dut a PIM neighbour towards the RP, as it has in an ordinary network.
links:
  - [src, dut]
  - [dut, next]
  - [next, plain]
  - [plain, rp]
  - [rp, rx]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 3s } }

expect:
  - name: dut sends Registers
    packets: { type: pim.register, from: dut, where: { source: src, group: 239.1.1.1 } }
  - name: dut goes on putting every packet in one
    during: [2500ms, 3500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
