#  S - A - R =1Mbit= B - H1, H2       R is a plain DiffServ router
#
# A flow with QoS takes R's link over its threshold, so R drops the probe for another group. That
# receiver stays on best effort, and is admitted on a later try, once the first flow has ended.
name: refusal
timers: fast
duration: 5s

nodes: { S: host, A: router, R: { kind: router, pim: false }, B: router, H1: host, H2: host }

links:
  - [S, A]
  - [A, R]
  - { nodes: [R, B], rate: 1Mbit, queue: 20 }
  - [B, H1]
  - [B, H2]

protocols:
  pim: { rp: A }
  multigrip: { threshold: 50%, retry: 500ms }

timeline:
  - { at: 0s, join: { host: H1, group: 239.1.1.1, qos: true } }
  - { at: 200ms, send: { flow: first, host: S, to: 239.1.1.1, rate: 700kbit, size: 1000, for: 2300ms } }
  - { at: 200ms, send: { flow: second, host: S, to: 239.2.2.2, rate: 600kbit, size: 1000, for: 4600ms } }
  - { at: 1s, join: { host: H2, group: 239.2.2.2, qos: true } }

expect:
  - packets: { type: multigrip.probe, link: A-R, during: [1s, 2500ms] }
  - packets: { type: multigrip.probe, link: R-B, max: 0, during: [1s, 2500ms] }
  - packets: { type: multigrip.answer, link: B-H2, where: { admitted: false }, during: [1s, 2s] }
  - dscp: { flows: second, link: R-B, value: 0, during: [1s, 2500ms] }
  - statistics: { flows: second, host: H2, min-loss: 20%, max-loss: 80%, during: [1800ms, 2400ms] }
  - delivery: { flow: first, host: H1 }
  - packets: { type: multigrip.answer, link: B-H2, where: { admitted: true }, during: [2500ms, 4400ms] }
  - dscp: { flows: second, link: R-B, value: 34, during: [4400ms, 5s] }
