#  a - dut - b     a and b are hosts
#
# With no neighbour to prompt it, dut announces itself on both of its links.
name: pim-hello
requirement: "RFC 7761 4.3.1: a router sends a Hello on every interface within 5s of starting"
duration: 6s

nodes:
  a: host
  dut: router
  b: host

links:
  - [a, dut]
  - [dut, b]

protocols:
  pim: {}

# A check with no window also covers the start-up, before time zero.
expect:
  - name: dut sends a Hello on its first link
    packets: { type: pim.hello, link: a-dut, from: dut, where: { ipDestination: 224.0.0.13 } }
  - name: dut sends a Hello on its second link
    packets: { type: pim.hello, link: dut-b, from: dut, where: { ipDestination: 224.0.0.13 } }
