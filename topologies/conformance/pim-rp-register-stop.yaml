#  src - first - dut - last - rx     dut is the RP
#
# rx names its source, so the flow reaches dut natively whatever dut's own switchover policy is.
name: pim-rp-register-stop
requirement: "RFC 7761 4.4.2: an RP that gets a flow natively answers its Registers with a Register-Stop"
duration: 5s

nodes:
  src: host
  first: router
  dut: router
  last: router
  rx: host

links:
  - [src, first]
  - [first, dut]
  - [dut, last]
  - [last, rx]

protocols:
  pim: { rp: dut }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1, source: src } }
  - { at: 2s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 3s } }

expect:
  - name: dut gets the flow natively
    during: [4s, 5s]
    tree: { flow: video, links: [src-first, first-dut, dut-last, last-rx] }
  - name: dut says stop
    packets: { type: pim.register-stop, from: dut, where: { group: 239.1.1.1 } }
