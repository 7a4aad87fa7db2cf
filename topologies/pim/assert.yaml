#               +- up1 -+- down1 - rx1
#  src - core --+       +- down2 - rx2     up1, up2, down1, down2 and local share one LAN
#               +- up2 -+- local
#
# Two routers forward one source to a LAN until one wins the assert, and the Joins then go to it.
name: assert
description: Two upstream routers elect one forwarder, and both downstream routers join the winner.
timers: fast
duration: 7s

nodes:
  src: host
  local: host
  rx1: host
  rx2: host
  core: router
  up1: router
  up2: router
  down1: router
  down2: router

links:
  - [src, core]
  - [core, up1]
  - [core, up2]
  # Addresses rise in this order. Routes choose the lower of up1 and up2; the DR election, and an
  # assert between equal metrics, choose the higher.
  - { name: lan, nodes: [down1, down2, up1, up2, local] }
  - [down1, rx1]
  - [down2, rx2]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx1, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: rx2, group: 232.1.1.1, source: src } }
  - { at: 0s, join: { host: local, group: 232.1.1.1, source: src } }
  - { at: 1s, send: { flow: video, host: src, to: 232.1.1.1, rate: 50pps, for: 5500ms } }
  # From here on, only the downstream routers' Joins keep up2 forwarding.
  - { at: 3s, leave: { host: local, group: 232.1.1.1 } }

expect:
  - packets: { type: pim.assert, link: lan, from: up2, min: 1 }
  - name: the loser stops, and the winner goes on
    tree: { flow: video, links: [src-core, core-up2, lan, down1-rx1, down2-rx2], during: [2s, 6500ms] }
  - name: the assert loses nothing
    delivery: { flow: video, host: rx1, max-lost: 0 }
  - delivery: { flow: video, host: rx1, during: [2s, 6500ms] }
  - delivery: { flow: video, host: rx2, during: [2s, 6500ms] }
