#            bbr1 ------- bbr2             The backbone
#           /    \       /    \
#       abr1       abr2        abr3        A border router for each area
#       /  \       /  \        /  \
#     f1    f2   f3    f4    f5    f6      Each has a LAN with two hosts
#
# RFC 2490's debug model: multicast with reservations across three areas, beside best effort.
name: rfc2490-debug
description: Twelve hosts come and go in six groups, and get each packet once.
tags: [busy]
duration: 8s
timers: fast
seed: 6 # Gives a group with members in all three areas at once.

nodes:
  bbr1: router
  bbr2: router
  abr1: router
  abr2: router
  abr3: router
  f1: router
  f2: router
  f3: router
  f4: router
  f5: router
  f6: router
  h1: host
  h2: host
  h3: host
  h4: host
  h5: host
  h6: host
  h7: host
  h8: host
  h9: host
  h10: host
  h11: host
  h12: host

x-backbone: &backbone { rate: 155Mbit, delay: 5ms }
x-trunk: &trunk { rate: 45Mbit }
x-access: &access { rate: 45Mbit }
x-fddi: &fddi { rate: 100Mbit }

links:
  # The backbone
  - { nodes: [bbr1, bbr2], <<: *backbone }
  - { nodes: [bbr1, abr1], <<: *trunk }
  - { nodes: [bbr1, abr2], <<: *trunk }
  - { nodes: [bbr2, abr2], <<: *trunk }
  - { nodes: [bbr2, abr3], <<: *trunk }
  # Area 1
  - { nodes: [abr1, f1], area: 1, <<: *access }
  - { nodes: [f1, h1, h2], name: lan1, area: 1, <<: *fddi }
  - { nodes: [abr1, f2], area: 1, <<: *access }
  - { nodes: [f2, h3, h4], name: lan2, area: 1, <<: *fddi }
  # Area 2
  - { nodes: [abr2, f3], area: 2, <<: *access }
  - { nodes: [f3, h5, h6], name: lan3, area: 2, <<: *fddi }
  - { nodes: [abr2, f4], area: 2, <<: *access }
  - { nodes: [f4, h7, h8], name: lan4, area: 2, <<: *fddi }
  # Area 3
  - { nodes: [abr3, f5], area: 3, <<: *access }
  - { nodes: [f5, h9, h10], name: lan5, area: 3, <<: *fddi }
  - { nodes: [abr3, f6], area: 3, <<: *access }
  - { nodes: [f6, h11, h12], name: lan6, area: 3, <<: *fddi }

protocols:
  ospf: {}
  mospf: {}
  rsvp: { refresh-period: 30s }

workload:
  reserved: { kind: multicast, groups: 6, gap: 1s, length: [4s, 8s], rate: 100pps }
  best-effort: { kind: unicast, gap: 1s, length: [4s, 8s], rate: 100pps }

expect:
  - name: no packet arrives twice
    statistics: { flows: [reserved, best-effort], max-duplicates: 0 }
  - name: away from its joins and leaves, a member gets every packet
    statistics: { flows: reserved, margin: 1s, max-loss: 0% }
  - name: every best-effort packet arrives
    statistics: { flows: best-effort, max-loss: 0% }
  - packets: { type: rsvp.resv-conf }
