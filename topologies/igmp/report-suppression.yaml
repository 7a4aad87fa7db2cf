#  r1 --+--+--+--+--+--+--+--+     one LAN
#       h1 h2 h3 h4 h5 h6 h7 h8
#
# In version 2, the first member to answer a query answers for all.
name: report-suppression
description: Eight version 2 members send about one report for each query.
timers: fast
duration: 5s

nodes:
  r1: router
  h1: host
  h2: host
  h3: host
  h4: host
  h5: host
  h6: host
  h7: host
  h8: host

links:
  - { name: lan, nodes: [r1, h1, h2, h3, h4, h5, h6, h7, h8] }

protocols:
  igmp: { version: 2, query-response-interval: 1500ms }

timeline:
  - { at: 0s, join: { host: h1, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h2, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h3, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h4, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h5, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h6, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h7, group: 239.1.1.1 } }
  - { at: 0s, join: { host: h8, group: 239.1.1.1 } }

# These 4s hold at least one query with all of its answers: eight, if nobody held back.
# Two members whose timers run out at the same moment both answer, so the bound leaves room.
expect:
  - packets: { type: igmp.report, link: lan, min: 1, max: 7, during: [1s, 5s] }
