#        +- dut ---+- last - rx
#  src --+         |                src, dut and rival share one LAN;
#        +- rival -+- local         dut, rival, last and local share another
#
# dut forwards for last and rival for local, until an assert leaves one of them, whichever it is.
name: pim-assert
requirement: "RFC 7761 4.6.1: of two routers that forward a source onto a LAN, an assert leaves one"
duration: 6s

nodes:
  src: host
  dut: router
  rival: router
  last: router
  local: host
  rx: host

# Addresses rise in the order written. last's route takes the lower, dut; the DR is the highest, rival.
links:
  - { name: upper, nodes: [src, dut, rival] }
  - { name: lower, nodes: [last, dut, rival, local] }
  - [last, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: local, group: 232.1.1.1, source: src } }
  - { at: 2s, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 3500ms } }

expect:
  - name: both forward, which sets off an assert
    packets: { type: pim.assert, link: lower }
  - name: dut and rival leave one copy of each packet
    during: [4s, 5500ms]
    delivery: { flow: video, host: local }
