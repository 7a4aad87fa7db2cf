# src - A - s1 ---- s2 - B - h1
#           |       |
#           T       C
#
# SSCOP's PDUs come so late that both ends give the link up. A late BGAK must start no connection.
name: late-signalling
tags: [long]
seed: 9
timers: fast
duration: 20s

nodes:
  src: host
  h1: host
  A: router
  T: router
  B: router
  C: router
  s1: atm-switch
  s2: atm-switch

links:
  - [src, A]
  - [B, h1]
  - { nodes: [A, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [T, s1], rate: 10Mbit, delay: 1ms }
  - { nodes: [s1, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [B, s2], rate: 10Mbit, delay: 1ms }
  - { nodes: [C, s2], rate: 10Mbit, delay: 1ms }

protocols:
  pim: {}
  atm: { subnets: [[A, T], [T, B, C]], keep-alive: 700ms }

timeline:
  - { at: 0s, join: { host: h1, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 4pps, for: 18s } }
  - { at: 2258ms, disturb: { link: A-s1, for: 2932ms, delay: 2930ms } }

expect:
  - delivery: { flow: video, host: h1, during: [15s, 19s] }
