#  src - a --- b - h1
#        | \   |
#        |  \  |
#   h3 - d --- c - h2
#
# RSVP over PIM-SM: fixed filters in one session, and a wildcard filter in another.
name: explore-rsvp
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
  rsvp: { refresh-period: 1500ms }

timeline:
  - { at: 0s, join: { host: h1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h2, group: 239.1.1.1 } }
  - { at: 1s, send: { flow: video, host: src, to: 239.1.1.1, rate: 1pps, for: 4s, rsvp: { rate: 100kbit } } }
  - { at: 1s, send: { flow: voice, host: h3, to: 239.1.1.1, rate: 1pps, for: 4s, port: 5020, rsvp: { rate: 100kbit } } }
  - { at: 1500ms, reserve: { host: h1, flows: [video], style: FF, rate: 100kbit } }
  - { at: 1500ms, reserve: { host: h2, flows: [video], style: FF, rate: 50kbit } }
  - { at: 1500ms, reserve: { host: h2, flows: [voice], style: WF, rate: 100kbit } }

expect:
  - delivery: { flow: video, host: h1, during: [3s, 5s] }
  - delivery: { flow: voice, host: h2, during: [3s, 5s] }
  - reserved: { from: c, to: h2, rate: 150kbit, at: 4s }
