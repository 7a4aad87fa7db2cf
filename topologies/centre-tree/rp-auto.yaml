#   src -- a --- b --- c --- d --- e -- rx
#
# The tournament places PIM's RP half-way between the sender and the receiver.
name: rp-auto
timers: fast

nodes: { a: router, b: router, c: router, d: router, e: router, src: host, rx: host }

links: [[src, a], [a, b], [b, c], [c, d], [d, e], [e, rx]]

protocols:
  pim: { rp: auto }

timeline:
  - { at: 0s, join: { host: rx, group: 239.1.1.1 } }
  - { at: 500ms, send: { flow: video, host: src, to: 239.1.1.1, rate: 50pps, for: 1s } }

expect:
  - delivery: { flow: video, host: rx }
  - packets: { type: pim.register, link: b-c }
  - packets: { type: pim.register, link: c-d, max: 0 }
  - packets: { type: centre-tree.echo, link: a-b }
