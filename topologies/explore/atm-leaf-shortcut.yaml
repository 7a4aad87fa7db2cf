#  src - A - s1 ---- s2 - B - h1       Subnets: A and T,
#            |       |                 and T, B and C
#            T       C - h2
#
# RSVP over an ATM cloud, in the leaf-shortcut model.
name: explore-atm-leaf-shortcut
tags: [long]
timers: fast

nodes:
  src: host
  h1: host
  h2: host
  A: router
  T: router
  B: router
  C: router
  s1: atm-switch
  s2: atm-switch

links:
  - [src, A]
  - [B, h1]
  - [C, h2]
  - { nodes: [A, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [T, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [s1, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [B, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [C, s2], rate: 10Mbit, delay: 1ms }

protocols:
  pim: { hello-period: 2s, assert-time: 4s, keepalive-period: 4s, register-suppression-time: 1200ms }
  rsvp: { refresh-period: 1500ms }
  atm: { model: leaf-shortcut, plain-receivers: free-ride, subnets: [[A, T], [T, B, C]], keep-alive: 2s, no-response: 4s, poll: 500ms, retry: 1s, path-period: 1500ms }

timeline:
  - { at: 0s, join: { host: h1, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: h2, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 1pps, for: 4s, rsvp: { rate: 100kbit } } }
  - { at: 1500ms, reserve: { host: h1, flows: [video], style: FF, rate: 100kbit } }
  - { at: 1500ms, reserve: { host: h2, flows: [video], style: FF, rate: 50kbit } }

expect:
  - delivery: { flow: video, host: h1, during: [3s, 5s] }
  - delivery: { flow: video, host: h2, during: [3s, 5s] }
