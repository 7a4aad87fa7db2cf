#  src - dut - rx
#
# When the only member leaves, dut asks twice whether another is left, and then stops the flow.
name: igmp-last-member
requirement: "RFC 9776 6.4.2, 6.6.3.1: a leave is followed by group queries, and the group ends if none is answered"
duration: 6500ms

nodes:
  src: host
  dut: router
  rx: { kind: host, igmp: { unsolicited-report-interval: 100ms } }

links:
  - [src, dut]
  - [dut, rx]

protocols:
  pim: { rp: dut }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 10pps, for: 6s } }
  - { at: 2s, leave: { host: rx, group: 239.1.1.1 } }

# By default there are two queries, 1s apart, and the group ends 2s after the leave.
expect:
  - name: dut asks at the leave
    during: [2s, 2900ms]
    packets: { type: igmp.query, from: dut, where: { group: 239.1.1.1 } }
  - name: dut asks again
    during: [2900ms, 5s]
    packets: { type: igmp.query, from: dut, where: { group: 239.1.1.1 } }
  - name: dut forwards while it waits for an answer
    during: [3s, 3800ms]
    tree: { flow: video, links: [src-dut, dut-rx] }
  - name: dut stops when none comes
    during: [6s, 6500ms]
    tree: { flow: video, links: [src-dut] }
