#     bbr1 - bbr2 - ... - bbr6             The backbone: a ring, with a link across from each
#     / | \
#   abr1 ... abr16                         A border router for each area
#   / | \
# f1 ... f64                               Four to an area, each with a LAN of one or two hosts
#
# RFC 2490's large model: 86 routers and 96 hosts, with reservations and best effort.
name: rfc2490-large
description: Ninety-six hosts come and go in 40 groups, and get each packet once.
tags: [heavy]
duration: 100s

nodes:
  bbr1: router
  bbr2: router
  bbr3: router
  bbr4: router
  bbr5: router
  bbr6: router
  abr1: router
  abr2: router
  abr3: router
  abr4: router
  abr5: router
  abr6: router
  abr7: router
  abr8: router
  abr9: router
  abr10: router
  abr11: router
  abr12: router
  abr13: router
  abr14: router
  abr15: router
  abr16: router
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
  f33: router
  f34: router
  f35: router
  f36: router
  f37: router
  f38: router
  f39: router
  f40: router
  f41: router
  f42: router
  f43: router
  f44: router
  f45: router
  f46: router
  f47: router
  f48: router
  f49: router
  f50: router
  f51: router
  f52: router
  f53: router
  f54: router
  f55: router
  f56: router
  f57: router
  f58: router
  f59: router
  f60: router
  f61: router
  f62: router
  f63: router
  f64: router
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
  h49: host
  h50: host
  h51: host
  h52: host
  h53: host
  h54: host
  h55: host
  h56: host
  h57: host
  h58: host
  h59: host
  h60: host
  h61: host
  h62: host
  h63: host
  h64: host
  h65: host
  h66: host
  h67: host
  h68: host
  h69: host
  h70: host
  h71: host
  h72: host
  h73: host
  h74: host
  h75: host
  h76: host
  h77: host
  h78: host
  h79: host
  h80: host
  h81: host
  h82: host
  h83: host
  h84: host
  h85: host
  h86: host
  h87: host
  h88: host
  h89: host
  h90: host
  h91: host
  h92: host
  h93: host
  h94: host
  h95: host
  h96: host

x-backbone: &backbone { rate: 155Mbit, delay: 5ms }
x-trunk: &trunk { rate: 45Mbit, delay: 2ms }
x-access: &access { rate: 45Mbit, delay: 1ms }
x-fddi: &fddi { rate: 100Mbit }

links:
  # The backbone
  - { nodes: [bbr1, bbr2], <<: *backbone }
  - { nodes: [bbr2, bbr3], <<: *backbone }
  - { nodes: [bbr3, bbr4], <<: *backbone }
  - { nodes: [bbr4, bbr5], <<: *backbone }
  - { nodes: [bbr5, bbr6], <<: *backbone }
  - { nodes: [bbr6, bbr1], <<: *backbone }
  - { nodes: [bbr1, bbr4], <<: *backbone }
  - { nodes: [bbr2, bbr5], <<: *backbone }
  - { nodes: [bbr3, bbr6], <<: *backbone }
  - { nodes: [bbr1, abr1], <<: *trunk }
  - { nodes: [bbr1, abr2], <<: *trunk }
  - { nodes: [bbr2, abr2], <<: *trunk }
  - { nodes: [bbr1, abr3], <<: *trunk }
  - { nodes: [bbr2, abr4], <<: *trunk }
  - { nodes: [bbr3, abr4], <<: *trunk }
  - { nodes: [bbr2, abr5], <<: *trunk }
  - { nodes: [bbr2, abr6], <<: *trunk }
  - { nodes: [bbr3, abr6], <<: *trunk }
  - { nodes: [bbr3, abr7], <<: *trunk }
  - { nodes: [bbr3, abr8], <<: *trunk }
  - { nodes: [bbr4, abr8], <<: *trunk }
  - { nodes: [bbr4, abr9], <<: *trunk }
  - { nodes: [bbr4, abr10], <<: *trunk }
  - { nodes: [bbr5, abr10], <<: *trunk }
  - { nodes: [bbr4, abr11], <<: *trunk }
  - { nodes: [bbr5, abr12], <<: *trunk }
  - { nodes: [bbr6, abr12], <<: *trunk }
  - { nodes: [bbr5, abr13], <<: *trunk }
  - { nodes: [bbr5, abr14], <<: *trunk }
  - { nodes: [bbr6, abr14], <<: *trunk }
  - { nodes: [bbr6, abr15], <<: *trunk }
  - { nodes: [bbr6, abr16], <<: *trunk }
  - { nodes: [bbr1, abr16], <<: *trunk }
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
  # Area 9
  - { nodes: [abr9, f33], area: 9, <<: *access }
  - { nodes: [f33, h49, h50], name: lan33, area: 9, <<: *fddi }
  - { nodes: [abr9, f34], area: 9, <<: *access }
  - { nodes: [f34, h51, h52], name: lan34, area: 9, <<: *fddi }
  - { nodes: [abr9, f35], area: 9, <<: *access }
  - { nodes: [f35, h53], name: lan35, area: 9, <<: *fddi }
  - { nodes: [abr9, f36], area: 9, <<: *access }
  - { nodes: [f36, h54], name: lan36, area: 9, <<: *fddi }
  # Area 10
  - { nodes: [abr10, f37], area: 10, <<: *access }
  - { nodes: [f37, h55, h56], name: lan37, area: 10, <<: *fddi }
  - { nodes: [abr10, f38], area: 10, <<: *access }
  - { nodes: [f38, h57, h58], name: lan38, area: 10, <<: *fddi }
  - { nodes: [abr10, f39], area: 10, <<: *access }
  - { nodes: [f39, h59], name: lan39, area: 10, <<: *fddi }
  - { nodes: [abr10, f40], area: 10, <<: *access }
  - { nodes: [f40, h60], name: lan40, area: 10, <<: *fddi }
  # Area 11
  - { nodes: [abr11, f41], area: 11, <<: *access }
  - { nodes: [f41, h61, h62], name: lan41, area: 11, <<: *fddi }
  - { nodes: [abr11, f42], area: 11, <<: *access }
  - { nodes: [f42, h63, h64], name: lan42, area: 11, <<: *fddi }
  - { nodes: [abr11, f43], area: 11, <<: *access }
  - { nodes: [f43, h65], name: lan43, area: 11, <<: *fddi }
  - { nodes: [abr11, f44], area: 11, <<: *access }
  - { nodes: [f44, h66], name: lan44, area: 11, <<: *fddi }
  # Area 12
  - { nodes: [abr12, f45], area: 12, <<: *access }
  - { nodes: [f45, h67, h68], name: lan45, area: 12, <<: *fddi }
  - { nodes: [abr12, f46], area: 12, <<: *access }
  - { nodes: [f46, h69, h70], name: lan46, area: 12, <<: *fddi }
  - { nodes: [abr12, f47], area: 12, <<: *access }
  - { nodes: [f47, h71], name: lan47, area: 12, <<: *fddi }
  - { nodes: [abr12, f48], area: 12, <<: *access }
  - { nodes: [f48, h72], name: lan48, area: 12, <<: *fddi }
  # Area 13
  - { nodes: [abr13, f49], area: 13, <<: *access }
  - { nodes: [f49, h73, h74], name: lan49, area: 13, <<: *fddi }
  - { nodes: [abr13, f50], area: 13, <<: *access }
  - { nodes: [f50, h75, h76], name: lan50, area: 13, <<: *fddi }
  - { nodes: [abr13, f51], area: 13, <<: *access }
  - { nodes: [f51, h77], name: lan51, area: 13, <<: *fddi }
  - { nodes: [abr13, f52], area: 13, <<: *access }
  - { nodes: [f52, h78], name: lan52, area: 13, <<: *fddi }
  # Area 14
  - { nodes: [abr14, f53], area: 14, <<: *access }
  - { nodes: [f53, h79, h80], name: lan53, area: 14, <<: *fddi }
  - { nodes: [abr14, f54], area: 14, <<: *access }
  - { nodes: [f54, h81, h82], name: lan54, area: 14, <<: *fddi }
  - { nodes: [abr14, f55], area: 14, <<: *access }
  - { nodes: [f55, h83], name: lan55, area: 14, <<: *fddi }
  - { nodes: [abr14, f56], area: 14, <<: *access }
  - { nodes: [f56, h84], name: lan56, area: 14, <<: *fddi }
  # Area 15
  - { nodes: [abr15, f57], area: 15, <<: *access }
  - { nodes: [f57, h85, h86], name: lan57, area: 15, <<: *fddi }
  - { nodes: [abr15, f58], area: 15, <<: *access }
  - { nodes: [f58, h87, h88], name: lan58, area: 15, <<: *fddi }
  - { nodes: [abr15, f59], area: 15, <<: *access }
  - { nodes: [f59, h89], name: lan59, area: 15, <<: *fddi }
  - { nodes: [abr15, f60], area: 15, <<: *access }
  - { nodes: [f60, h90], name: lan60, area: 15, <<: *fddi }
  # Area 16
  - { nodes: [abr16, f61], area: 16, <<: *access }
  - { nodes: [f61, h91, h92], name: lan61, area: 16, <<: *fddi }
  - { nodes: [abr16, f62], area: 16, <<: *access }
  - { nodes: [f62, h93, h94], name: lan62, area: 16, <<: *fddi }
  - { nodes: [abr16, f63], area: 16, <<: *access }
  - { nodes: [f63, h95], name: lan63, area: 16, <<: *fddi }
  - { nodes: [abr16, f64], area: 16, <<: *access }
  - { nodes: [f64, h96], name: lan64, area: 16, <<: *fddi }

protocols:
  ospf: { min-ls-interval: 200ms, min-ls-arrival: 0s }
  mospf: {}
  rsvp: {}

workload:
  reserved: { kind: multicast, groups: 40, gap: 20s, length: [20s, 50s], rate: 50pps }
  best-effort: { kind: unicast, gap: 20s, length: [20s, 50s], rate: 40pps }

expect:
  - name: no packet arrives twice
    statistics: { flows: [reserved, best-effort], max-duplicates: 0 }
  - name: away from its joins and leaves, a member gets every packet
    statistics: { flows: reserved, margin: 500ms, max-loss: 0%, max-mean-delay: 30ms }
  - name: every best-effort packet arrives
    statistics: { flows: best-effort, max-loss: 0% }
  - packets: { type: rsvp.resv-conf }
