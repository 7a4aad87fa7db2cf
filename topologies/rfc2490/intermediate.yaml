#     bbr1 ------- bbr2                    The backbone
#     / | \
#   abr1 ... abr8                          A border router for each area
#   / | \
# f1 ... f32                               Four to an area, each with a LAN of one or two hosts
#
# RFC 2490's intermediate model: 42 routers and 48 hosts, with reservations and best effort.
name: rfc2490-intermediate
description: Forty-eight hosts come and go in twelve groups, and get each packet once.
tags: [heavy]
duration: 100s

nodes:
  bbr1: router
  bbr2: router
  abr1: router
  abr2: router
  abr3: router
  abr4: router
  abr5: router
  abr6: router
  abr7: router
  abr8: router
  f1: router
  f2: router
  f3: router
  f4: router
  f5: router
  f6: router
  f7: router
  f8: router
  f9: router
  f10: router
  f11: router
  f12: router
  f13: router
  f14: router
  f15: router
  f16: router
  f17: router
  f18: router
  f19: router
  f20: router
  f21: router
  f22: router
  f23: router
  f24: router
  f25: router
  f26: router
  f27: router
  f28: router
  f29: router
  f30: router
  f31: router
  f32: router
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
  h13: host
  h14: host
  h15: host
  h16: host
  h17: host
  h18: host
  h19: host
  h20: host
  h21: host
  h22: host
  h23: host
  h24: host
  h25: host
  h26: host
  h27: host
  h28: host
  h29: host
  h30: host
  h31: host
  h32: host
  h33: host
  h34: host
  h35: host
  h36: host
  h37: host
  h38: host
  h39: host
  h40: host
  h41: host
  h42: host
  h43: host
  h44: host
  h45: host
  h46: host
  h47: host
  h48: host

x-backbone: &backbone { rate: 155Mbit, delay: 5ms }
x-trunk: &trunk { rate: 45Mbit, delay: 2ms }
x-access: &access { rate: 45Mbit, delay: 1ms }
x-fddi: &fddi { rate: 100Mbit }

links:
  # The backbone
  - { nodes: [bbr1, bbr2], <<: *backbone }
  - { nodes: [bbr1, abr1], <<: *trunk }
  - { nodes: [bbr1, abr2], <<: *trunk }
  - { nodes: [bbr2, abr2], <<: *trunk }
  - { nodes: [bbr1, abr3], <<: *trunk }
  - { nodes: [bbr1, abr4], <<: *trunk }
  - { nodes: [bbr2, abr4], <<: *trunk }
  - { nodes: [bbr2, abr5], <<: *trunk }
  - { nodes: [bbr2, abr6], <<: *trunk }
  - { nodes: [bbr1, abr6], <<: *trunk }
  - { nodes: [bbr2, abr7], <<: *trunk }
  - { nodes: [bbr2, abr8], <<: *trunk }
  - { nodes: [bbr1, abr8], <<: *trunk }
  # Area 1
  - { nodes: [abr1, f1], area: 1, <<: *access }
  - { nodes: [f1, h1, h2], name: lan1, area: 1, <<: *fddi }
  - { nodes: [abr1, f2], area: 1, <<: *access }
  - { nodes: [f2, h3, h4], name: lan2, area: 1, <<: *fddi }
  - { nodes: [abr1, f3], area: 1, <<: *access }
  - { nodes: [f3, h5], name: lan3, area: 1, <<: *fddi }
  - { nodes: [abr1, f4], area: 1, <<: *access }
  - { nodes: [f4, h6], name: lan4, area: 1, <<: *fddi }
  # Area 2
  - { nodes: [abr2, f5], area: 2, <<: *access }
  - { nodes: [f5, h7, h8], name: lan5, area: 2, <<: *fddi }
  - { nodes: [abr2, f6], area: 2, <<: *access }
  - { nodes: [f6, h9, h10], name: lan6, area: 2, <<: *fddi }
  - { nodes: [abr2, f7], area: 2, <<: *access }
  - { nodes: [f7, h11], name: lan7, area: 2, <<: *fddi }
  - { nodes: [abr2, f8], area: 2, <<: *access }
  - { nodes: [f8, h12], name: lan8, area: 2, <<: *fddi }
  # Area 3
  - { nodes: [abr3, f9], area: 3, <<: *access }
  - { nodes: [f9, h13, h14], name: lan9, area: 3, <<: *fddi }
  - { nodes: [abr3, f10], area: 3, <<: *access }
  - { nodes: [f10, h15, h16], name: lan10, area: 3, <<: *fddi }
  - { nodes: [abr3, f11], area: 3, <<: *access }
  - { nodes: [f11, h17], name: lan11, area: 3, <<: *fddi }
  - { nodes: [abr3, f12], area: 3, <<: *access }
  - { nodes: [f12, h18], name: lan12, area: 3, <<: *fddi }
  # Area 4
  - { nodes: [abr4, f13], area: 4, <<: *access }
  - { nodes: [f13, h19, h20], name: lan13, area: 4, <<: *fddi }
  - { nodes: [abr4, f14], area: 4, <<: *access }
  - { nodes: [f14, h21, h22], name: lan14, area: 4, <<: *fddi }
  - { nodes: [abr4, f15], area: 4, <<: *access }
  - { nodes: [f15, h23], name: lan15, area: 4, <<: *fddi }
  - { nodes: [abr4, f16], area: 4, <<: *access }
  - { nodes: [f16, h24], name: lan16, area: 4, <<: *fddi }
  # Area 5
  - { nodes: [abr5, f17], area: 5, <<: *access }
  - { nodes: [f17, h25, h26], name: lan17, area: 5, <<: *fddi }
  - { nodes: [abr5, f18], area: 5, <<: *access }
  - { nodes: [f18, h27, h28], name: lan18, area: 5, <<: *fddi }
  - { nodes: [abr5, f19], area: 5, <<: *access }
  - { nodes: [f19, h29], name: lan19, area: 5, <<: *fddi }
  - { nodes: [abr5, f20], area: 5, <<: *access }
  - { nodes: [f20, h30], name: lan20, area: 5, <<: *fddi }
  # Area 6
  - { nodes: [abr6, f21], area: 6, <<: *access }
  - { nodes: [f21, h31, h32], name: lan21, area: 6, <<: *fddi }
  - { nodes: [abr6, f22], area: 6, <<: *access }
  - { nodes: [f22, h33, h34], name: lan22, area: 6, <<: *fddi }
  - { nodes: [abr6, f23], area: 6, <<: *access }
  - { nodes: [f23, h35], name: lan23, area: 6, <<: *fddi }
  - { nodes: [abr6, f24], area: 6, <<: *access }
  - { nodes: [f24, h36], name: lan24, area: 6, <<: *fddi }
  # Area 7
  - { nodes: [abr7, f25], area: 7, <<: *access }
  - { nodes: [f25, h37, h38], name: lan25, area: 7, <<: *fddi }
  - { nodes: [abr7, f26], area: 7, <<: *access }
  - { nodes: [f26, h39, h40], name: lan26, area: 7, <<: *fddi }
  - { nodes: [abr7, f27], area: 7, <<: *access }
  - { nodes: [f27, h41], name: lan27, area: 7, <<: *fddi }
  - { nodes: [abr7, f28], area: 7, <<: *access }
  - { nodes: [f28, h42], name: lan28, area: 7, <<: *fddi }
  # Area 8
  - { nodes: [abr8, f29], area: 8, <<: *access }
  - { nodes: [f29, h43, h44], name: lan29, area: 8, <<: *fddi }
  - { nodes: [abr8, f30], area: 8, <<: *access }
  - { nodes: [f30, h45, h46], name: lan30, area: 8, <<: *fddi }
  - { nodes: [abr8, f31], area: 8, <<: *access }
  - { nodes: [f31, h47], name: lan31, area: 8, <<: *fddi }
  - { nodes: [abr8, f32], area: 8, <<: *access }
  - { nodes: [f32, h48], name: lan32, area: 8, <<: *fddi }

protocols:
  ospf: { min-ls-interval: 200ms, min-ls-arrival: 0s }
  mospf: {}
  rsvp: {}

workload:
  reserved: { kind: multicast, groups: 12, gap: 20s, length: [20s, 50s], rate: 50pps }
  best-effort: { kind: unicast, gap: 20s, length: [20s, 50s], rate: 40pps }

expect:
  - name: no packet arrives twice
    statistics: { flows: [reserved, best-effort], max-duplicates: 0 }
  - name: away from its joins and leaves, a member gets every packet
    statistics: { flows: reserved, margin: 500ms, max-loss: 0%, max-mean-delay: 30ms }
  - name: every best-effort packet arrives
    statistics: { flows: best-effort, max-loss: 0% }
  - packets: { type: rsvp.resv-conf }
