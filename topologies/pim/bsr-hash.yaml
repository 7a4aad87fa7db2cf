#              +- north -+
#  src - bsr --+         +-- edge - rx     north and south are candidate RPs of equal priority
#              +- south -+
#
# Every router hashes a group to the same one of two RPs, in blocks of four groups.
name: bsr-hash
description: Two equal candidate RPs share the groups, by the hash of RFC 7761.
timers: fast
duration: 2500ms

nodes:
  src: host
  rx: host
  bsr: { kind: router, pim: { candidate-bsr: { hash-mask-length: 30 } } }
  north: { kind: router, address: 10.255.0.11, pim: { candidate-rp: { groups: [239.1.0.0/16] } } }
  south: { kind: router, address: 10.255.0.12, pim: { candidate-rp: { groups: [239.1.0.0/16] } } }
  edge: router

links:
  - [src, bsr]
  - [bsr, north]
  - [bsr, south]
  - [north, edge]
  - [south, edge]
  - [edge, rx]

protocols:
  # On the shared tree, a flow's path shows its RP.
  pim: { spt-switchover: never }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 0s, join: { host: rx, group: 239.1.1.2 } }
  - { at: 0s, join: { host: rx, group: 239.1.1.8 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 1500ms } }
  - { at: 500ms, send: { flow: audio, host: src, to: 239.1.1.2, rate: 50pps, for: 1500ms } }
  - { at: 500ms, send: { flow: news, host: src, to: 239.1.1.8, rate: 50pps, for: 1500ms } }

# By the formula of RFC 7761 4.7.2:     north        south
#   239.1.1.0/30                        1690851971   706430410
#   239.1.1.8/30                        181671067    1344733154
expect:
  - name: north is the RP of 239.1.1.1
    tree: { flow: video, links: [src-bsr, bsr-north, north-edge, edge-rx], during: [1s, 2s] }
  - name: and of the next group
    tree: { flow: audio, links: [src-bsr, bsr-north, north-edge, edge-rx], during: [1s, 2s] }
  - name: south is the RP of 239.1.1.8
    tree: { flow: news, links: [src-bsr, bsr-south, south-edge, edge-rx], during: [1s, 2s] }
  - delivery: { flow: video, host: rx, max-lost: 0 }
  - delivery: { flow: audio, host: rx, max-lost: 0 }
  - delivery: { flow: news, host: rx, max-lost: 0 }
