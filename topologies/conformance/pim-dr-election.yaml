#  src1 -+- strong -+
#        +- dut ----+- rp     src1, strong and dut share one LAN; src2, dut and weak share another
#  src2 -+- weak ---+
#
# Priorities contradict addresses on both LANs, and Registers show where dut thinks it is the DR.
name: pim-dr-election
requirement: "RFC 7761 4.3.2: the highest priority elects the DR, whatever the addresses"
duration: 4s

nodes:
  src1: host
  src2: host
  strong: { kind: router, pim: { dr-priority: 9 } }
  dut: { kind: router, pim: { dr-priority: 5 } }
  weak: { kind: router, pim: { dr-priority: 1 } }
  rp: router

# Addresses rise in the order written.
links:
  - { name: lan1, nodes: [strong, dut, src1] }
  - { name: lan2, nodes: [dut, weak, src2] }
  - [strong, rp]
  - [dut, rp]
  - [weak, rp]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 1500ms, send: { flow: one, host: src1, to: 239.1.1.1, rate: 10pps, for: 2500ms } }
  - { at: 1500ms, send: { flow: two, host: src2, to: 239.2.2.2, rate: 10pps, for: 2500ms } }

expect:
  - name: dut yields to the higher priority
    packets: { type: pim.register, from: dut, where: { group: 239.1.1.1 }, max: 0 }
  - name: dut wins over the lower priority
    packets: { type: pim.register, from: dut, where: { group: 239.2.2.2 }, min: 1 }
