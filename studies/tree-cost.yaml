# What shared and source trees cost as more senders send at once, on asymmetric Waxman graphs.
name: tree-cost
generate: { shape: waxman, clusters: 3, nodes: 10, degree: 3, senders: 6, receivers: 6 }
grid:
  trees:
    centre: { generate.protocol: centre-tree, protocols.centre-tree.sets: shared }
    pim-shared: { generate.protocol: pim, protocols.pim.spt-switchover: never }
    pim-source: { generate.protocol: pim }
    mospf: { generate.protocol: mospf }
seeds: 10
measures: [costBySenders, meanPathLength]
plots:
  - { name: cost, y: costBySenders }
  - { name: path-length, x: trees, y: meanPathLength }
