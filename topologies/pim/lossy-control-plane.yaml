#  src - r1 - r2 - rx     twice, all that r2 sends to r1 is lost
#
# Periodic Joins make up for a lost first Join, and the tree outlives a lost refresh.
name: lossy-control-plane
description: Joins and Hellos are lost on their way upstream, and soft state repairs the tree.
timers: fast
duration: 7500ms

nodes:
  src: host
  rx: host
  r1: router
  r2: router

links:
  - [src, r1]
  - [r1, r2]
  - [r2, rx]

protocols:
  pim: { rp: r1 }

# r2 sends its Joins at 0.5s, 2.5s, 4.5s and 6.5s.
timeline:
  - { at: 0s, set-link: { link: r1-r2, reverse: { loss: 100% } } }
  - { at: 500ms, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 500ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, for: 6500ms } }
  - { at: 1500ms, set-link: { link: r1-r2, reverse: { loss: 0% } } }
  - { at: 4s, set-link: { link: r1-r2, reverse: { loss: 100% } } }
  - { at: 5500ms, set-link: { link: r1-r2, reverse: { loss: 0% } } }

expect:
  - name: the first Join is lost
    delivery: { flow: video, host: rx, max-received: 0, during: [500ms, 2s] }
  - name: the second builds the tree, which outlives the loss of the third
    delivery: { flow: video, host: rx, during: [3500ms, 7s] }
