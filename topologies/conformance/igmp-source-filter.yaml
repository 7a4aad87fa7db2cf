#  wanted ---+
#            +- dut - rx
#  unwanted -+
#
# A member that excludes one source gets the other alone.
name: igmp-source-filter
requirement: "RFC 9776 6.3, RFC 7761 4.1.5: a source that every member excludes is not forwarded"
duration: 4s

nodes:
  wanted: host
  unwanted: host
  dut: router
  rx: host

links:
  - [wanted, dut]
  - [unwanted, dut]
  - [dut, rx]

protocols:
  pim: { rp: dut }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1, exclude: unwanted } }
  - { at: 500ms, send: { flow: video, host: wanted, to: 239.1.1.1, rate: 10pps, for: 3500ms } }
  - { at: 500ms, send: { flow: noise, host: unwanted, to: 239.1.1.1, rate: 10pps, for: 3500ms } }

expect:
  - name: dut forwards the other source
    during: [2500ms, 3500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
  - name: dut holds back the excluded source
    during: [2500ms, 4s]
    tree: { flow: noise, links: [unwanted-dut] }
