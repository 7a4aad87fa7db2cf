#  news --+
#         r1 =1Mbit= r2 - viewer
#  sport -+           +-- other
#
# A dynamic filter takes all that the link may reserve. Its owner changes channel with no new
# admission, while another receiver's request is refused.
name: channel-change
timers: fast

nodes: { news: host, sport: host, r1: router, r2: router, viewer: host, other: host }

links:
  - [news, r1]
  - [sport, r1]
  - { nodes: [r1, r2], rate: 1Mbit, reservable: 80%, queue: 20 }
  - [r2, viewer]
  - [r2, other]

protocols:
  pim: { rp: r1 }
  rsvp: {}

x-channel: &channel { to: 239.1.1.1, rate: 800kbit, size: 1000, for: 4s, rsvp: { rate: 800kbit } }

timeline:
  - { at: 0s, join: { host: viewer, group: 239.1.1.1 } }
  - { at: 0s, join: { host: other, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: news, host: news, <<: *channel } }
  - { at: 200ms, send: { flow: sport, host: sport, <<: *channel } }
  - { at: 200ms, reserve: { host: viewer, flows: [news], style: DF, rate: 800kbit } }
  - { at: 1s, reserve: { host: other, flows: [sport], style: DF, rate: 800kbit } }
  - { at: 2s, set-filter: { host: viewer, flows: [sport] } }

expect:
  - reserved: { from: r1, to: r2, rate: 800kbit, during: [1s, 4s] }
  - told: { host: other, flow: sport, error: bandwidth-unavailable, by: r1 }
  - told: { host: viewer, flow: sport, answer: confirmed }
  - packets: { type: rsvp.resv-err, link: r2-viewer, max: 0, during: [0s, 4s] }
  - delivery: { flow: news, host: viewer, max-lost: 0, during: [1s, 1800ms] }
  - delivery: { flow: sport, host: viewer, max-lost: 0, during: [2500ms, 4s] }
  - name: news now loses over half of its 150 packets
    delivery: { flow: news, host: viewer, max-received: 75, during: [2500ms, 4s] }
