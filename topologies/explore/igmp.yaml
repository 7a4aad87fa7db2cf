#    src ====+=====+==== top
#            a     b
#    old ====+=====+==== with h1 and h2, in versions 1 and 2
#            |     |
#    new ====+=====+==== with h3 and h4, in version 3
#
# Two queriers on each LAN, and hosts of every IGMP version.
name: explore-igmp
tags: [long]
timers: fast

nodes:
  src: host
  h1: { kind: host, igmp: { version: 1 } }
  h2: { kind: host, igmp: { version: 2 } }
  h3: host
  h4: host
  a: router
  b: router

links:
  - { nodes: [src, a, b], name: top }
  - { nodes: [a, b, h1, h2], name: old }
  - { nodes: [a, b, h3, h4], name: new }

protocols:
  pim: { rp: a, hello-period: 2s, assert-time: 4s, keepalive-period: 4s, register-suppression-time: 1200ms }

timeline:
  - { at: 0s, join: { host: h1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h3, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 1pps, for: 4s } }

expect:
  - delivery: { flow: video, host: h1, during: [3s, 5s] }
  - delivery: { flow: video, host: h3, during: [3s, 5s] }
