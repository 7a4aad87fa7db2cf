name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Allow unprivileged user namespaces
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - name: Load the kernel modules that a user namespace cannot
        run: sudo modprobe -a veth bridge vxlan sch_htb sch_netem sch_ingress cls_bpf act_police nf_tables nft_limit nft_dup_ipv4 nft_dup_netdev nft_log nfnetlink_log
      - run: .ci/run
