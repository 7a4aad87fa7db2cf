#  sources - RP - A =L1= B =L2= C - DR4 - H4
#                 |      |      |
#                DR1    DR2    DR3             each with its host; only H3 asks for QoS
#
# The draft's Figure 3, with its Table 1 as the checks: losses within 2 points, and delays within 15%.
# The rates and queues of L1 and L2 are inferred: see docs/multigrip.md.
name: experiment-3
tags: [long, heavy]
duration: 62s

nodes:
  sources: host
  RP: router
  A: router
  B: router
  C: router
  DR1: router
  DR2: router
  DR3: router
  DR4: router
  H1: host
  H2: host
  H3: host
  H4: host
  atA: host
  atB: host
  atC: host

links:
  - [sources, RP]
  - { nodes: [RP, A], rate: 20Mbit }
  - { nodes: [A, B], name: L1, rate: 3747kbit, queue: 1900 }
  - { nodes: [B, C], name: L2, rate: 3673kbit, queue: 1900 }
  - [A, DR1]
  - [B, DR2]
  - [C, DR3]
  - [C, DR4]
  - [DR1, H1]
  - [DR2, H2]
  - [DR3, H3]
  - [DR4, H4]
  - [atA, A]
  - [atB, B]
  - [atC, C]

protocols:
  pim: { rp: RP, spt-switchover: never }
  multigrip: {}

x-voice: &voice
  pattern: on-off
  on: 352ms
  off: 650ms
  rate: 64kbit
  size: 106
  leaky-bucket: { rate: 27.2kbit, bucket: 10600, peak: 64kbit }
  for: 60s

x-once-the-queues-have-filled: &full [21s, 61s]

timeline:
  - { at: 0s, join: { host: H1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: H3, group: 239.1.1.1, qos: true } }
  - { at: 0s, join: { host: H4, group: 239.1.1.1 } }
  - { at: 1s, send: { <<: *voice, flow: voice, count: 100, host: sources, to: 239.1.1.1 } }
  - { at: 1s, send: { <<: *voice, flow: over-L1, count: 100, host: atA, to: atB } }
  - { at: 1s, send: { <<: *voice, flow: over-L2, count: 65, host: atB, to: atC } }

expect:
  - statistics: { flows: voice, host: H1, max-loss: 0%, max-mean-delay: 1ms, during: *full }
  - statistics: { flows: voice, host: H2, max-loss: 0%, max-mean-delay: 1ms, during: *full }
  - statistics: { flows: voice, host: H3, max-loss: 0%, max-mean-delay: 1ms, during: *full }
  - statistics: { flows: voice, host: H4, max-loss: 0%, max-mean-delay: 1ms, during: *full }
