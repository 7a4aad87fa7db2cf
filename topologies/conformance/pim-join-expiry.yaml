#  src - dut - last - rx
#
# last dies without a Prune, and dut forwards for as long as the last Join said, and no longer.
name: pim-join-expiry
requirement: "RFC 7761 4.5.2: a Join that is not refreshed ends after the hold time that it carried"
duration: 7500ms

nodes:
  src: host
  dut: router
  last:
    kind: router
    pim: { join-prune-period: 800ms, propagation-delay: 250ms, override-interval: 250ms }
  rx: host

links:
  - [src, dut]
  - [dut, last]
  - [last, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 7500ms } }
  - { at: 2s, crash: last }

# last's Joins hold for 3s, and the final one comes at 1.6s. Its Hellos hold beyond the run.
expect:
  - name: dut forwards until the hold time is over
    during: [3s, 4s]
    tree: { flow: video, links: [src-dut, dut-last] }
  - name: dut stops then
    during: [7s, 7500ms]
    tree: { flow: video, links: [src-dut] }
