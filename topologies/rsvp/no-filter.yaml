#  H1 -L1-+               +-L3- H3
#         S1 -L6- S2 -L7- S3
#  H2 -L2-+       |L5     +-L4- H4
#                 H5
#
# The audio conference of the 1993 paper, with the F-flag off and B = 64kbit. Everyone asks for B, and
# then for 2B: with no count of the sources, that is reserved even where only one lies upstream.
name: no-filter
timers: fast
duration: 4s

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

x-audio: &audio { to: 239.1.1.1, rate: 64kbit, size: 400, for: 3500ms, rsvp: { rate: 64kbit, filters: false } }
x-any: &any { flows: [a1, a2, a3, a4, a5], style: WF }

timeline:
  - { at: 0s, join: { host: H1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H3, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H4, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H5, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: a1, host: H1, <<: *audio } }
  - { at: 200ms, send: { flow: a2, host: H2, <<: *audio } }
  - { at: 200ms, send: { flow: a3, host: H3, <<: *audio } }
  - { at: 200ms, send: { flow: a4, host: H4, <<: *audio } }
  - { at: 200ms, send: { flow: a5, host: H5, <<: *audio } }
  - { at: 500ms, reserve: { host: H1, rate: 64kbit, <<: *any } }
  - { at: 500ms, reserve: { host: H2, rate: 64kbit, <<: *any } }
  - { at: 500ms, reserve: { host: H3, rate: 64kbit, <<: *any } }
  - { at: 500ms, reserve: { host: H4, rate: 64kbit, <<: *any } }
  - { at: 500ms, reserve: { host: H5, rate: 64kbit, <<: *any } }
  - { at: 2s, reserve: { host: H1, rate: 128kbit, <<: *any } }
  - { at: 2s, reserve: { host: H2, rate: 128kbit, <<: *any } }
  - { at: 2s, reserve: { host: H3, rate: 128kbit, <<: *any } }
  - { at: 2s, reserve: { host: H4, rate: 128kbit, <<: *any } }
  - { at: 2s, reserve: { host: H5, rate: 128kbit, <<: *any } }

expect:
  - reserved: { from: H1, to: S1, rate: 64kbit, at: 1900ms }
  - reserved: { from: H2, to: S1, rate: 64kbit, at: 1900ms }
  - reserved: { from: H3, to: S3, rate: 64kbit, at: 1900ms }
  - reserved: { from: H4, to: S3, rate: 64kbit, at: 1900ms }
  - reserved: { from: H5, to: S2, rate: 64kbit, at: 1900ms }
  - reserved: { from: S1, to: H1, rate: 64kbit, at: 1900ms }
  - reserved: { from: S1, to: H2, rate: 64kbit, at: 1900ms }
  - reserved: { from: S3, to: H3, rate: 64kbit, at: 1900ms }
  - reserved: { from: S3, to: H4, rate: 64kbit, at: 1900ms }
  - reserved: { from: S2, to: H5, rate: 64kbit, at: 1900ms }
  - reserved: { from: S1, to: S2, rate: 64kbit, at: 1900ms }
  - reserved: { from: S2, to: S1, rate: 64kbit, at: 1900ms }
  - reserved: { from: S2, to: S3, rate: 64kbit, at: 1900ms }
  - reserved: { from: S3, to: S2, rate: 64kbit, at: 1900ms }
  - reserved: { from: H1, to: S1, rate: 128kbit, at: 3400ms }
  - reserved: { from: H2, to: S1, rate: 128kbit, at: 3400ms }
  - reserved: { from: H3, to: S3, rate: 128kbit, at: 3400ms }
  - reserved: { from: H4, to: S3, rate: 128kbit, at: 3400ms }
  - reserved: { from: H5, to: S2, rate: 128kbit, at: 3400ms }
  - reserved: { from: S1, to: H1, rate: 128kbit, at: 3400ms }
  - reserved: { from: S1, to: H2, rate: 128kbit, at: 3400ms }
  - reserved: { from: S3, to: H3, rate: 128kbit, at: 3400ms }
  - reserved: { from: S3, to: H4, rate: 128kbit, at: 3400ms }
  - reserved: { from: S2, to: H5, rate: 128kbit, at: 3400ms }
  - reserved: { from: S1, to: S2, rate: 128kbit, at: 3400ms }
  - reserved: { from: S2, to: S1, rate: 128kbit, at: 3400ms }
  - reserved: { from: S2, to: S3, rate: 128kbit, at: 3400ms }
  - reserved: { from: S3, to: S2, rate: 128kbit, at: 3400ms }
