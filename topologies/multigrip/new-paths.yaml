#        +- RP -+
#        |      |
#  S - first -- DR - H
#        |      |
#        +- by -+
#
# QoS follows the switchover to the source's tree, and then that tree's move around a failed link.
name: new-paths
timers: fast
duration: 3s

nodes: { S: host, first: router, RP: router, by: router, DR: router, H: host }

links:
  - [S, first]
  - { nodes: [first, RP], cost: 3 }
  - [RP, DR]
  - [first, DR]
  - [first, by]
  - [by, DR]
  - [DR, H]

protocols:
  pim: { rp: RP }
  multigrip: {}

timeline:
  - { at: 0s, join: { host: H, group: 239.1.1.1, qos: true } }
  - { at: 200ms, send: { flow: video, host: S, to: 239.1.1.1, rate: 50pps, for: 2700ms } }
  - { at: 1500ms, link-down: first-DR }
  - { at: 2400ms, leave: { host: H, group: 239.1.1.1, qos: true } }

expect:
  - dscp: { flows: video, link: first-DR, value: 34, during: [800ms, 1500ms] }
  - dscp: { flows: video, link: first-by, value: 34, during: [2s, 2400ms] }
  - dscp: { flows: video, link: by-DR, value: 34, during: [2s, 2400ms] }
  - dscp: { flows: video, link: DR-H, value: 34, during: [0s, 2400ms] }
  - name: it is best effort again once H gives up QoS
    dscp: { flows: video, link: first-by, value: 0, during: [2700ms, 3s] }
