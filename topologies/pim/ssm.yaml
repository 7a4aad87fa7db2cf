#  wanted -+
#          +- r1 - r2 - rx
#  other --+
#
# A join of one source in 232/8 builds that source's tree alone, with no RP and no Register.
name: ssm
description: A receiver joins one of two sources of a source-specific group.
duration: 3s

nodes:
  wanted: host
  other: host
  rx: host
  r1: router
  r2: router

links:
  - [wanted, r1]
  - [other, r1]
  - [r1, r2]
  - [r2, rx]

protocols:
  pim: {}

timeline:
  - { at: 0s, join: { host: rx, group: 232.1.1.1, source: wanted } }
  - { at: 1s, send: { flow: video, host: wanted, to: 232.1.1.1, rate: 50pps, for: 1500ms } }
  - { at: 1s, send: { flow: noise, host: other, to: 232.1.1.1, rate: 50pps, for: 1500ms } }

expect:
  - delivery: { flow: video, host: rx }
  - tree: { flow: video, links: [wanted-r1, r1-r2, r2-rx] }
  - name: the other source gets no further than its router
    tree: { flow: noise, links: [other-r1] }
  - packets: { type: pim.register, max: 0 }
