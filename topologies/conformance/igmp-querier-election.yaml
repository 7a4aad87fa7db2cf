#  lower - dut - higher     named for their addresses, beside dut's on the same link
#
# dut yields to a querier with a lower address, and not to one with a higher address.
name: igmp-querier-election
requirement: "RFC 9776 6.6.2, 8.2: only the router with the lowest address sends general queries, one each query interval"
duration: 9s

nodes:
  lower: { kind: router, igmp: { query-interval: 2s, query-response-interval: 1s } }
  dut: { kind: router, igmp: { query-interval: 5s, query-response-interval: 1s } }
  higher: { kind: router, igmp: { query-interval: 2s, query-response-interval: 1s } }

# Addresses rise in the order written.
links:
  - [lower, dut]
  - [dut, higher]

protocols:
  pim: {}

# By 3s, dut has heard lower and its start-up queries are over. Any 6s then hold one query or two.
expect:
  - name: dut yields to the lower address
    during: [3s, 9s]
    packets: { type: igmp.query, link: lower-dut, from: dut, max: 0 }
  - name: dut queries every 5s beside the higher address
    during: [3s, 9s]
    packets:
      { type: igmp.query, link: dut-higher, from: dut, where: { group: 0.0.0.0 }, min: 1, max: 2 }
