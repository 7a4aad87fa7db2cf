#             +- s2 -+             s2 alone has capacity that calls may take
#  src - A - s1      s4 - B - rx
#             +- s3 -+
#
# When s2 fails, the circuit and its capacity are freed, the receiver is told, and the flow goes on as
# best effort through s3. Once s2 is back, the request is still being refreshed and gets a new circuit.
name: switch-failure
timers: fast
duration: 4200ms

nodes:
  src: host
  A: router
  B: router
  rx: host
  s1: atm-switch
  s2: atm-switch
  s3: atm-switch
  s4: atm-switch

links:
  - [src, A]
  - [B, rx]
  - [A, s1]
  - [B, s4]
  - [s1, s2]
  - [s2, s4]
  - { nodes: [s1, s3], cost: 2, reservable: 0% }
  - [s3, s4]

protocols:
  rsvp: {}
  atm: { model: sender-shortcut, no-response: 800ms }

timeline:
  - { at: 0s, send: { flow: video, host: src, to: rx, rate: 50pps, for: 4s, rsvp: {} } }
  - { at: 0s, reserve: { host: rx, flows: [video], style: FF, rate: 80kbit } }
  - { at: 600ms, crash: s2 }
  - { at: 2600ms, restart: s2 }

expect:
  - circuit: { root: A, leaves: [B], at: 500ms }
  - told: { host: rx, flow: video, answer: refused, during: [600ms, 2600ms] }
  - circuit: { count: 0, at: 2s }
  - delivery: { flow: video, host: rx, during: [2100ms, 4s] }
  - circuit: { root: A, leaves: [B], at: 3900ms }
