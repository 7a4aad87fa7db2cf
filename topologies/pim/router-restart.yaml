#  src - r1 - r2 - r3 - rx
#
# A router that returns with no state is joined again at once, and not at the next periodic Join.
name: router-restart
description: A router on the only path restarts, and the tree is rebuilt through it.
duration: 5s

nodes:
  src: host
  rx: host
  r1: router
  r2: router
  r3: router

links:
  - [src, r1]
  - [r1, r2]
  - [r2, r3]
  - [r3, rx]

# With the RFC's timers, the next periodic Hello is 30s away and the next Join 60s.
protocols:
  pim: { rp: r1, override-interval: 250ms }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 4s } }
  - { at: 1500ms, crash: r2 }
  - { at: 2500ms, restart: r2 }

expect:
  - delivery: { flow: video, host: rx, during: [500ms, 1200ms] }
  - name: the crashed router forwards nothing
    delivery: { flow: video, host: rx, max-received: 0, during: [2s, 2400ms] }
  - delivery: { flow: video, host: rx, during: [3500ms, 4500ms] }
