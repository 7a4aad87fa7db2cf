#  src - r1 - plain - r3 - rx     plain does not run RSVP
#
# Path messages cross plain as data does, and Resv messages go straight to the RSVP hop before it.
# The receiver learns from the ADSPEC that the path has a gap.
name: plain-router
timers: fast
duration: 3s

nodes: { src: host, r1: router, plain: { kind: router, rsvp: false }, r3: router, rx: host }
links: [[src, r1], [r1, plain], [plain, r3], [r3, rx]]

protocols:
  pim: { rp: r1 }
  rsvp: {}

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 200ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 20pps, for: 2500ms, rsvp: { rate: 1Mbit } } }
  - { at: 200ms, send: { flow: voice, host: src, to: rx, rate: 20pps, for: 2500ms, rsvp: { rate: 64kbit } } }
  - { at: 200ms, reserve: { host: rx, flows: [video], style: WF, rate: 1Mbit } }
  - { at: 200ms, reserve: { host: rx, flows: [voice], style: FF, rate: 64kbit } }

expect:
  - reserved: { from: r1, to: plain, rate: 1064kbit, at: 2s }
  - reserved: { from: plain, to: r3, rate: 0, at: 2s }
  - reserved: { from: r3, to: rx, rate: 1064kbit, at: 2s }
  - packets: { type: rsvp.resv, link: plain-r3, where: { ipDestination: r1 } }
  - packets: { type: rsvp.path, link: r3-rx, where: { adspec.broken: true } }
  - packets: { type: rsvp.path, link: r3-rx, where: { adspec.broken: false }, max: 0 }
  - told: { host: rx, flow: video, answer: confirmed }
