# docs/alerts.md says what to do about each.
groups:
  - name: rangr
    rules:
      - alert: RangrNoLeader
        expr: absent(rangr_leader == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No RanGr operator is leading, so no network is being re-planned.
      - alert: RangrShardWithoutLeader
        expr: >-
          max by (lease) (max_over_time(rangr_shard_leader[1d]))
          unless max by (lease) (rangr_shard_leader) == 1
          and on () max(rangr_leader) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No operator holds the Lease {{ $labels.lease }}, so the networks of its shard are not re-planned."
      - alert: RangrNetworkNotReady
        expr: >-
          max by (network) (rangr_network_ready) == 0
          unless max by (network) (rangr_network_paused) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }}: the plan for the present inputs is not applied."
      - alert: RangrPlanHeld
        expr: max by (network) (rangr_network_held) == 1
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.network }}: most Nodes or pods are unready, and the plan is held."
      - alert: RangrWorkloadFailing
        expr: max by (network) (rangr_failed_workloads) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }}: workloads do not start, and their demands are planned elsewhere."
      - alert: RangrPassesFailing
        expr: sum by (network, stage) (increase(rangr_errors_total[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }}: reconciles keep failing at the {{ $labels.stage }} stage."
      - alert: RangrCoreNotSteered
        expr: max by (network) (rangr_steered) == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.network }}: the 5G core does not follow the plan."
      - alert: RangrCountsStale
        expr: max by (network, batch) (rangr_counts_stale) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }}: the counts of {{ $labels.batch }} are not being measured."
      - alert: RangrManyRejections
        expr: >-
          max by (network) (rangr_demands{outcome="Rejected"})
          / sum by (network) (max by (network, outcome) (rangr_demands)) > 0.25
        for: 30m
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.network }}: over a quarter of the demands are rejected."
      - alert: RangrProfitFarFromBound
        expr: max by (network) (rangr_profit_gap_ratio) > 0.15
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.network }}: profit is more than 15% below its upper bound."
      - alert: RangrHighChurn
        expr: >-
          sum by (network) (increase(rangr_moves_total{change=~"moved|dropped"}[30m]))
          > sum by (network) (max by (network, outcome) (rangr_demands{outcome!="Rejected"}))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.network }}: more demands were moved or dropped in half an hour than are served."
