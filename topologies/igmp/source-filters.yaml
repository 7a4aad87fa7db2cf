#  alice -+      +- fan       wants only alice
#         +- r1 -+
#  bob ---+      +- critic    wants all but alice
#
# The router keeps from each link the sources that its receiver does not want.
name: source-filters
description: One receiver includes a source, another excludes it, and then the first changes its mind.
timers: fast
duration: 4s

nodes:
  alice: host
  bob: host
  fan: host
  critic: host
  r1: router

links:
  - [alice, r1]
  - [bob, r1]
  - [r1, fan]
  - [r1, critic]

protocols:
  pim: { rp: r1 }

timeline:
  - { at: 0s, join: { host: fan, group: 239.1.1.1, source: alice } }
  - { at: 0s, join: { host: critic, group: 239.1.1.1, exclude: alice } }
  - { at: 500ms, send: { flow: song, host: alice, to: 239.1.1.1, rate: 50pps, for: 3300ms } }
  - { at: 500ms, send: { flow: talk, host: bob, to: 239.1.1.1, rate: 50pps, for: 3300ms } }
  - { at: 2s, join: { host: fan, group: 239.1.1.1, source: bob } }
  - { at: 2s, leave: { host: fan, group: 239.1.1.1, source: alice } }

expect:
  - delivery: { flow: song, host: fan, during: [500ms, 1800ms] }
  - delivery: { flow: talk, host: critic }
  - tree: { flow: song, links: [alice-r1, r1-fan], during: [500ms, 1800ms] }
  - tree: { flow: talk, links: [bob-r1, r1-critic], during: [500ms, 1800ms] }
  - tree: { flow: song, links: [alice-r1], during: [3100ms, 3800ms] }
  - tree: { flow: talk, links: [bob-r1, r1-fan, r1-critic], during: [3100ms, 3800ms] }
