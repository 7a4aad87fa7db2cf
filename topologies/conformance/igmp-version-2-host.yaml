#  src - dut - rx     rx knows only IGMP version 2
#
# A version 3 router serves a version 2 member from its report to its leave.
name: igmp-version-2-host
requirement: "RFC 9776 7.3.2: a version 3 router obeys version 2 reports and leaves"
duration: 7500ms

nodes:
  src: host
  dut: router
  rx: { kind: host, igmp: { version: 2 } }

links:
  - [src, dut]
  - [dut, rx]

protocols:
  pim: { rp: dut }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 7500ms } }
  - { at: 3s, leave: { host: rx, group: 239.1.1.1 } }

# By default a group ends 2s after the leave.
expect:
  - name: rx sends a version 2 leave
    packets: { type: igmp.leave, from: rx }
  - name: dut obeys the report
    during: [2s, 2500ms]
    delivery: { flow: video, host: rx, max-lost: 0 }
  - name: dut obeys the leave
    during: [7s, 7500ms]
    tree: { flow: video, links: [src-dut] }
