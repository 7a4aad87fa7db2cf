#  src - first ---- frr - rx
#            \     /
#             spare
#
# FRR follows a failed link to the spare path, and after a crash it rebuilds its branch from nothing.
name: frr-faults
description: FRR recovers from a link failure, and from its own crash.
tags: [stock-kernel]
timers: fast
duration: 32s

nodes:
  src: host
  rx: host
  first: router
  spare: router
  frr: { kind: router, run: frr }

links:
  - [src, first]
  - [first, frr]
  - [first, spare]
  - [spare, frr]
  - [frr, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 10pps, for: 30500ms } }
  - { at: 4s, link-down: first-frr }
  - { at: 8s, crash: frr }
  - { at: 10s, restart: frr }

expect:
  - tree: { flow: video, links: [src-first, first-frr, frr-rx], during: [3s, 3900ms] }
  - tree: { flow: video, links: [src-first, first-spare, spare-frr, frr-rx], during: [7s, 7900ms] }
  - name: a crashed router forwards nothing
    delivery: { flow: video, host: rx, max-received: 0, during: [9s, 10s] }
  # An emulated processor may take many seconds to start FRR.
  - name: the flow returns
    delivery: { flow: video, host: rx, during: [30s, 31s] }
