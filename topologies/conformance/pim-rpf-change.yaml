#               +- old -+
#  src - first -+       +- dut - rx     old and new are two links
#               +- new -+
#
# When the route to the source moves to the other link, dut moves its branch of the tree with it.
name: pim-rpf-change
requirement: "RFC 7761 4.5.5: when the RPF neighbour changes, a router joins the new one and prunes the old"
duration: 6s

nodes:
  src: host
  first: router
  dut: router
  rx: host

links:
  - [src, first]
  - { name: old, nodes: [first, dut], cost: 1 }
  - { name: new, nodes: [first, dut], cost: 2 }
  - [dut, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 0s, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 6s } }
  - { at: 3s, set-link: { link: old, cost: 3 } }

expect:
  - name: dut joins over the old link
    during: [2s, 3s]
    tree: { flow: video, links: [src-first, old, dut-rx] }
  - name: dut joins over the new link and prunes the old
    during: [5s, 6s]
    tree: { flow: video, links: [src-first, new, dut-rx] }
