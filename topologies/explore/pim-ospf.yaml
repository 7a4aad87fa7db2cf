#       src - a ------ b - h1
#             |        |
#    top  ====+==+==+==+====
#                |  |
#                c  d - h3
#                |  |
#    low  ====+==+==+====
#             |
#             h2
#
# PIM-SM on routes that OSPF finds.
name: explore-pim-ospf
tags: [long]
timers: fast

nodes:
  src: host
  h1: host
  h2: host
  h3: host
  a: router
  b: router
  c: router
  d: router

links:
  - [src, a]
  - [a, b]
  - { nodes: [a, b, c, d], name: top }
  - { nodes: [c, d, h2], name: low }
  - [b, h1]
  - [d, h3]

protocols:
  ospf: { hello-interval: 2s, dead-interval: 5s }
  pim: { rp: d, hello-period: 2s, assert-time: 4s, keepalive-period: 4s, register-suppression-time: 1200ms }

timeline:
  - { at: 0s, join: { host: h1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h2, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 1pps, for: 4s } }

expect:
  - delivery: { flow: video, host: h1, during: [3s, 5s] }
  - delivery: { flow: video, host: h2, during: [3s, 5s] }
