#             +- main ---+
#  src - rp --+          +- rx     main, backup and rx share one LAN
#             +- backup -+
#
# When the DR falls silent, the other router takes over its receivers as the last Hello runs out.
name: dr-failover
description: The receiver's designated router crashes, and the other router takes its place.
timers: fast
duration: 8500ms

nodes:
  src: host
  rx: host
  rp: router
  main: { kind: router, pim: { dr-priority: 10 } }
  backup: router

links:
  - [src, rp]
  - [rp, main]
  - [rp, backup]
  # Listed first, backup is the IGMP querier throughout.
  - { name: lan, nodes: [backup, main, rx] }

protocols:
  pim: { rp: rp }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 7500ms } }
  - { at: 1500ms, crash: main }

# A Hello holds for 4s, and main's last one came in the second before the crash.
expect:
  - name: only the DR forwards
    tree: { flow: video, links: [src-rp, rp-main, lan], during: [500ms, 1400ms] }
  - name: backup waits for the Hello to run out
    delivery: { flow: video, host: rx, max-received: 0, during: [2s, 4s] }
  - name: backup takes over
    delivery: { flow: video, host: rx, during: [6500ms, 8s] }
