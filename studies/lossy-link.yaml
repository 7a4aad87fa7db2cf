# What loss on the receiver's link does to delivery, and what each protocol spends on control.
name: lossy-link
lab: ../topologies/first-tree.yaml
set:
  expect: [] # The lab's own checks allow no loss.
grid:
  protocol: [pim, dvmrp, mospf]
  links.r3-rx.loss: [0%, 2%, 5%, 10%]
seeds: 10
measures: [deliveryRatio, controlBytes]
plots:
  - { name: delivery, x: links.r3-rx.loss, y: deliveryRatio }
  - { name: control, x: protocol, y: controlBytes, where: { links.r3-rx.loss: 0% } }
