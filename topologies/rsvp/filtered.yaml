#  H1 -L1-+               +-L3- H3
#         S1 -L6- S2 -L7- S3
#  H2 -L2-+       |L5     +-L4- H4
#                 H5
#
# The filtered reservations of the 1993 paper, with B = 64kbit: a fixed filter, a dynamic one beside
# it, and then a source that falls silent.
name: filtered
timers: fast
duration: 10s

nodes: { H1: host, H2: host, H3: host, H4: host, H5: host, S1: router, S2: router, S3: router }

links:
  - { name: L1, nodes: [H1, S1] }
  - { name: L2, nodes: [H2, S1] }
  - { name: L3, nodes: [H3, S3] }
  - { name: L4, nodes: [H4, S3] }
  - { name: L5, nodes: [H5, S2] }
  - { name: L6, nodes: [S1, S2] }
  - { name: L7, nodes: [S2, S3] }

protocols:
  pim: { rp: S2 }
  rsvp: {}

x-video: &video { to: 239.1.1.1, rate: 64kbit, size: 400, for: 9800ms, rsvp: { rate: 64kbit } }

timeline:
  - { at: 0s, join: { host: H2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H3, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H4, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H5, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: v1, host: H1, <<: *video } }
  - { at: 200ms, send: { flow: v4, host: H4, <<: *video } }
  - { at: 200ms, send: { flow: v5, host: H5, <<: *video } }
  - { at: 500ms, reserve: { host: H2, flows: [v4], style: FF, rate: 64kbit } }
  - { at: 2s, reserve: { host: H5, flows: [v1, v4], style: DF, rate: 128kbit } }
  - { at: 3s, crash: H4 }

expect:
  # R2(B, H4) makes a pipe from H4 to H2.
  - reserved: { from: H4, to: S3, rate: 64kbit, at: 1900ms }
  - reserved: { from: S3, to: S2, rate: 64kbit, at: 1900ms }
  - reserved: { from: S2, to: S1, rate: 64kbit, at: 1900ms }
  - reserved: { from: S1, to: H2, rate: 64kbit, at: 1900ms }
  - reserved: { from: S1, to: S2, rate: 0, at: 1900ms }
  - told: { host: H2, flow: v4, answer: confirmed, during: [0s, 3s] }

  # R5(2B, *) takes 2B on L5, B on L6, and nothing more on L7. It does not reach L4.
  - reserved: { from: S2, to: H5, rate: 128kbit, at: 2900ms }
  - reserved: { from: S1, to: S2, rate: 64kbit, at: 2900ms }
  - reserved: { from: H1, to: S1, rate: 64kbit, at: 2900ms }
  - reserved: { from: S3, to: S2, rate: 64kbit, at: 2900ms }
  - packets: { type: rsvp.resv, link: L7, where: { descriptors.receiver: H5 } }
  - packets: { type: rsvp.resv, link: L4, where: { descriptors.receiver: H5 }, max: 0 }

  # H4's state times out.
  - told: { host: H2, flow: v4, error: no-sender }
  - reserved: { from: S3, to: S2, rate: 0, at: 7s }
  - reserved: { from: S2, to: S1, rate: 0, at: 7s }
  - reserved: { from: S1, to: H2, rate: 0, at: 7s }
  - reserved: { from: S2, to: H5, rate: 64kbit, at: 7s }
  - packets: { type: rsvp.resv, link: L7, max: 0, during: [7s, 10s] }
  - packets: { type: rsvp.resv, link: L6, from: S2, during: [7s, 10s] }
