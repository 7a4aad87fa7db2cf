#  S - RP - A - R1 - B - R2 - C - DR4 - H4      R1 and R2 are plain DiffServ routers
#           |        |        |
#          DR1      DR2      DR3
#           |        |        |
#           H1       H2       H3
#
# The draft's Figure 1. H1 has QoS and H2 best effort. Then H3 joins, and then H4 asks for QoS.
name: joins
timers: fast
duration: 3s

nodes:
  S: host
  RP: router
  A: router
  R1: { kind: router, pim: false }
  B: router
  R2: { kind: router, pim: false }
  C: router
  DR1: router
  DR2: router
  DR3: router
  DR4: router
  H1: host
  H2: host
  H3: host
  H4: host

links:
  - [S, RP]
  - [RP, A]
  - [A, DR1]
  - [A, R1]
  - { nodes: [R1, B], delay: 40ms }
  - [B, DR2]
  - [B, R2]
  - [R2, C]
  - [C, DR3]
  - [C, DR4]
  - [DR1, H1]
  - [DR2, H2]
  - [DR3, H3]
  - [DR4, H4]

protocols:
  pim: { rp: RP, spt-switchover: never }
  multigrip: {}

timeline:
  - { at: 0s, join: { host: H1, group: 239.1.1.1, qos: true } }
  - { at: 0s, join: { host: H2, group: 239.1.1.1 } }
  - { at: 0s, send: { flow: video, host: S, to: 239.1.1.1, rate: 100pps, for: 2800ms } }
  - { at: 1s, join: { host: H3, group: 239.1.1.1 } }
  - { at: 2s, join: { host: H4, group: 239.1.1.1, qos: true } }

x-columns:
  - &h1-and-h2 [500ms, 1s]
  # The probe cannot reach DR4, and so no Confirm can be sent, before 2080ms.
  - &h3-joins [1500ms, 2080ms]
  - &h4-joins [2500ms, 3s]

expect:
  - { during: *h1-and-h2, tree: { flow: video, links: [S-RP, RP-A, A-DR1, DR1-H1, A-R1, R1-B, B-DR2, DR2-H2] } }
  - { during: *h1-and-h2, dscp: { flows: video, link: A-R1, value: 0 } }
  - { during: *h1-and-h2, dscp: { flows: video, link: A-DR1, value: 34 } }
  - { during: *h1-and-h2, dscp: { flows: video, link: B-DR2, value: 0 } }

  - during: *h3-joins
    tree: { flow: video, links: [S-RP, RP-A, A-DR1, DR1-H1, A-R1, R1-B, B-DR2, DR2-H2, B-R2, R2-C, C-DR3, DR3-H3] }
  - { during: *h3-joins, dscp: { flows: video, link: A-R1, value: 0 } }
  - { during: *h3-joins, dscp: { flows: video, link: A-DR1, value: 34 } }
  - { during: *h3-joins, dscp: { flows: video, link: B-DR2, value: 0 } }
  - { during: *h3-joins, dscp: { flows: video, link: B-R2, value: 0 } }
  - { during: *h3-joins, dscp: { flows: video, link: C-DR3, value: 0 } }

  - { during: *h4-joins, dscp: { flows: video, link: A-R1, value: 34 } }
  - { during: *h4-joins, dscp: { flows: video, link: R1-B, value: 34 } }
  - { during: *h4-joins, dscp: { flows: video, link: A-DR1, value: 34 } }
  - { during: *h4-joins, dscp: { flows: video, link: B-DR2, value: 0 } }
  - { during: *h4-joins, dscp: { flows: video, link: B-R2, value: 34 } }
  - { during: *h4-joins, dscp: { flows: video, link: C-DR3, value: 0 } }
  - dscp: { flows: video, link: C-DR4, value: 34, during: [2s, 3s] }

  - name: "H4's probe starts at A, and crosses five links"
    packets: { type: multigrip.probe, where: { ipSource: A, dscp: 36 }, min: 5, max: 5, during: [2s, 3s] }
  - name: there is no other
    packets: { type: multigrip.probe, max: 5, during: [2s, 3s] }
  - packets: { type: multigrip.probe, link: C-DR4, during: [2s, 3s] }
  - packets: { type: multigrip.answer, link: DR4-H4, where: { admitted: true } }
  - delivery: { flow: video, host: H4, during: [2500ms, 2800ms] }
