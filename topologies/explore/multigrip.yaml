#  src - a --- b - h1
#        | \   |
#        |  \  |
#   h3 - d --- c - h2
#
# MultiGRIP over PIM-SM, with one member that asks for QoS and one that does not.
name: explore-multigrip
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
  - [b, c]
  - [c, d]
  - [d, a]
  - { nodes: [a, c], cost: 2, delay: 5ms }
  - [b, h1]
  - [c, h2]
  - [d, h3]

protocols:
  pim: { rp: b, hello-period: 2s, assert-time: 4s, keepalive-period: 4s, register-suppression-time: 1200ms }
  multigrip: {}

timeline:
  - { at: 0s, join: { host: h1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h2, group: 239.1.1.1, qos: true } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 1pps, for: 4s } }

expect:
  - delivery: { flow: video, host: h1, during: [3s, 5s] }
  - delivery: { flow: video, host: h2, during: [3s, 5s] }
