#  src - first - plain - next - dut - rx     dut is the RP, and plain routes unicast alone
#
# No tree can cross plain, so the flow reaches rx only if dut unwraps the Registers.
name: pim-rp-decapsulation
requirement: "RFC 7761 4.4.2: the RP sends the packet in a Register down the shared tree"
duration: 4s

nodes:
  src: host
  first: router
  plain: { kind: router, pim: false }
  next: router
  dut: router
  rx: host

# next gives dut a PIM neighbour towards the source, as it has in an ordinary network.
links:
  - [src, first]
  - [first, plain]
  - [plain, next]
  - [next, dut]
  - [dut, rx]

protocols:
  pim: { rp: dut }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 2500ms } }

expect:
  - name: first sends Registers
    packets: { type: pim.register, from: first }
  - name: dut forwards what they hold
    during: [3s, 3500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
