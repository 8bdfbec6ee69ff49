# Prometheus sets these counts. In the demo, deploy/demo/day.rules.yaml plays a day of sessions every four minutes.
apiVersion: rangr.dev/v1alpha1
kind: DemandBatch
metadata: {name: town}
spec:
  countsFrom:
    prometheus: metrics          # the operator runs with --endpoint metrics=URL
    query: sum by (baseStation, app) (edge_sessions)
    interval: 2s                 # a real day would do with the defaults, 30s and 5m
    holdDown: 10s
    headroomPercent: 10
  demands:
    - {name: headsets, baseStation: stadium, app: ar, cpu: 25m, bandwidth: 25Mbps, maxLatency: 5ms, utility: 6}
    - {name: replays, baseStation: stadium, app: video, cpu: 20m, bandwidth: 5Mbps, maxLatency: 10ms, utility: 3, offloadCost: 2.5}
    - {name: cranes, baseStation: harbour, app: ar, cpu: 50m, bandwidth: 5Mbps, maxLatency: 2ms, utility: 16}
    - {name: cameras, baseStation: harbour, app: video, cpu: 20m, bandwidth: 12Mbps, maxLatency: 10ms, utility: 3, offloadCost: 2}
