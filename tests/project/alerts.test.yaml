rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a healthy network with a standby, and a paused one, raise nothing
    interval: 1m
    input_series:
      - {series: 'rangr_leader{instance="a"}', values: 1x100}
      - {series: 'rangr_leader{instance="b"}', values: 0x100}
      - {series: 'rangr_network_ready{network="edge"}', values: 1x20 0x5 1x73}
      - {series: 'rangr_network_ready{network="lab"}', values: 0x100}
      - {series: 'rangr_network_paused{network="lab"}', values: 1x100}
      - {series: 'rangr_network_held{network="edge"}', values: 0x27 1 1 0x70}
      - {series: 'rangr_failed_workloads{network="edge"}', values: 0x100}
      - {series: 'rangr_steered{network="edge"}', values: 1x20 0 0 1x77}
      - {series: 'rangr_counts_stale{network="edge",batch="town"}', values: 0x20 1 1 1 0x76}
      - {series: 'rangr_errors_total{network="edge",stage="api"}', values: 0x10 3x89}
      - {series: 'rangr_demands{network="edge",outcome="Local"}', values: 80x100}
      - {series: 'rangr_demands{network="edge",outcome="Rejected"}', values: 20x100}
      - {series: 'rangr_profit_gap_ratio{network="edge"}', values: 0.02x100}
      - {series: 'rangr_moves_total{network="edge",change="moved"}', values: 0+1x100}
      - {series: 'rangr_moves_total{network="edge",change="admitted"}', values: 0+50x100}
    promql_expr_test:
      - {expr: 'max_over_time(ALERTS{alertstate="firing"}[100m])', eval_time: 100m, exp_samples: []}
  - name: each alert fires
    interval: 1m
    input_series:
      - {series: 'rangr_leader{instance="a"}', values: 0x100}
      - {series: 'rangr_network_ready{network="edge"}', values: 0x100}
      - {series: 'rangr_network_paused{network="edge"}', values: 0x100}
      - {series: 'rangr_network_held{network="edge"}', values: 1x100}
      - {series: 'rangr_failed_workloads{network="edge"}', values: 2x100}
      - {series: 'rangr_steered{network="edge"}', values: 0x100}
      - {series: 'rangr_counts_stale{network="edge",batch="town"}', values: 1x100}
      - {series: 'rangr_errors_total{network="edge",stage="solve"}', values: 0+1x100}
      - {series: 'rangr_demands{network="edge",outcome="Local"}', values: 60x100}
      - {series: 'rangr_demands{network="edge",outcome="Rejected"}', values: 40x100}
      - {series: 'rangr_profit_gap_ratio{network="edge"}', values: 0.2x100}
      - {series: 'rangr_moves_total{network="edge",change="moved"}', values: 0+5x100}
    promql_expr_test:
      - expr: 'count by (alertname, network) (ALERTS{alertstate="firing"})'
        eval_time: 90m
        exp_samples:
          - {labels: '{alertname="RangrNoLeader"}', value: 1}
          - {labels: '{alertname="RangrNetworkNotReady",network="edge"}', value: 1}
          - {labels: '{alertname="RangrPlanHeld",network="edge"}', value: 1}
          - {labels: '{alertname="RangrWorkloadFailing",network="edge"}', value: 1}
          - {labels: '{alertname="RangrPassesFailing",network="edge"}', value: 1}
          - {labels: '{alertname="RangrManyRejections",network="edge"}', value: 1}
          - {labels: '{alertname="RangrProfitFarFromBound",network="edge"}', value: 1}
          - {labels: '{alertname="RangrHighChurn",network="edge"}', value: 1}
          - {labels: '{alertname="RangrCoreNotSteered",network="edge"}', value: 1}
          - {labels: '{alertname="RangrCountsStale",network="edge"}', value: 1}
  - interval: 1m
    input_series:
      - {series: 'rangr_leader{instance="a"}', values: 1x20}
      - {series: 'rangr_shard_leader{instance="a", lease="rangr-north"}', values: 1x20}
      - {series: 'rangr_shard_leader{instance="b", lease="rangr-south"}', values: 1x4 stale}
    alert_rule_test:
      - {eval_time: 4m, alertname: RangrShardWithoutLeader}
      - eval_time: 20m
        alertname: RangrShardWithoutLeader
        exp_alerts:
          - exp_labels: {severity: critical, lease: rangr-south}
            exp_annotations:
              summary: No operator holds the Lease rangr-south, so the networks of its shard are not re-planned.
