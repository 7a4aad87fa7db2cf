#          b
#         / \
#  src - a - c - rx
#
# The tree takes the direct link, and moves to the detour when that fails.
name: beeline
plugins: [./beeline.mjs]
duration: 3s

nodes: { src: host, a: router, b: router, c: router, rx: host }
links: [[src, a], [a, c], [a, b], [b, c], [c, rx]]

protocols:
  beeline: { refresh: 500ms }

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 500ms, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, for: 2s } }
  - { at: 1500ms, link-down: a-c }

expect:
  - delivery: { flow: video, host: rx, max-lost: 20 }
  - tree: { flow: video, links: [src-a, a-b, b-c, c-rx], during: [2s, 3s] }
  - packets: { type: beeline.join, from: c, link: b-c, where: { source: src } }
  - silence: { flow: video, link: c-rx, max: 500ms }
