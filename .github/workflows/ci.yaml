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
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0}  # a test runs the last release
      - uses: actions/setup-python@v5
        with: {python-version: "3.11"}
      - uses: actions/setup-go@v5
        with: {go-version: "1.26", cache: false}
      - uses: actions/cache@v4
        with:
          path: ~/.cache/rangr
          key: tools-${{ hashFiles('hack/tools/*/go.sum') }}
      - run: bash .ci/run
  demo-on-kind:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.13"}
      - uses: actions/setup-go@v5
        with: {go-version: "1.26", cache: false}
      - run: make demo CLUSTER=kind
      - name: Upgrade a node
        run: |
          # shellcheck source=/dev/null
          . .demo/env
          kubectl apply -f examples/upgrade.yaml
          kubectl wait edgenetwork/default --for=jsonpath='{.status.demands.rejected}'=1 --timeout=2m
      - run: make down
        if: always()
