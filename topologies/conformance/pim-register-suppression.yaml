#  src - dut - rp
#
# The RP has no receivers and says stop, so dut falls silent although its source goes on.
name: pim-register-suppression
requirement: "RFC 7761 4.4.1: after a Register-Stop, the DR holds back its Registers"
duration: 5s

nodes:
  src: host
  dut: router
  rp: router

links:
  - [src, dut]
  - [dut, rp]

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 5s } }

# By default the silence lasts 25s or more, and ends with a Null-Register.
expect:
  - name: rp says stop
    during: [0s, 2s]
    packets: { type: pim.register-stop, from: rp }
  - name: dut sends no more Registers
    during: [3s, 5s]
    packets: { type: pim.register, from: dut, max: 0 }
  - name: dut does not probe early
    during: [3s, 5s]
    packets: { type: pim.null-register, from: dut, max: 0 }
