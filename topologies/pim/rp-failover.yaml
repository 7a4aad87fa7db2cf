#              +- main --+
#  src - bsr --+         +-- edge - rx     main and spare are candidate RPs
#              +- spare -+
#
# When the RP dies, the other candidate learns from the bootstrap router that it is RP, and acts so.
name: rp-failover
description: The active RP crashes, and the bootstrap router gives its groups to the other candidate.
timers: fast
duration: 8s

nodes:
  src: host
  rx: host
  bsr: { kind: router, pim: { candidate-bsr: true } }
  # Its Joins hold for 4s, so that the flow towards it stops before the lab ends.
  main: { kind: router, pim: { candidate-rp: { priority: 10 }, join-prune-period: 1s } }
  spare: { kind: router, pim: { candidate-rp: { priority: 20 } } }
  edge: router

links:
  - [src, bsr]
  - [bsr, main]
  - [bsr, spare]
  - [main, edge]
  - [spare, edge]
  - [edge, rx]

protocols:
  # On the source's own tree, the flow would not need its RP.
  pim: { spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 7s } }
  - { at: 1500ms, crash: main }

# An advertisement holds for 3s, and main's last one came in the second before the crash.
expect:
  - name: the candidate with the lower priority value is RP
    tree: { flow: video, links: [src-bsr, bsr-main, main-edge, edge-rx], during: [1s, 1400ms] }
  - name: the flow arrives through main
    delivery: { flow: video, host: rx, max-lost: 0, during: [500ms, 1200ms] }
  - name: nothing arrives until main's advertisement runs out
    delivery: { flow: video, host: rx, max-received: 0, during: [2s, 3s] }
  - name: the source registers with spare
    packets: { type: pim.register, link: bsr-spare, min: 1, during: [3s, 6s] }
  - name: spare is RP
    tree: { flow: video, links: [src-bsr, bsr-spare, spare-edge, edge-rx], during: [6s, 7500ms] }
  - name: the flow is back
    delivery: { flow: video, host: rx, during: [6s, 7500ms] }
