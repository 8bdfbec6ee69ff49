# The counts of these demands come from Prometheus. In the demo, a recording rule plays a day of sessions every four minutes.
apiVersion: rangr.dev/v1alpha1
kind: DemandBatch
metadata: {name: live}
spec:
  countsFrom:
    prometheus: metrics          # the operator runs with --endpoint metrics=URL
    query: sum by (baseStation, app) (edge_sessions{app="video"})
    interval: 5s
    holdDown: 30s
  demands:
    - {name: replays, baseStation: stadium, app: video, cpu: 100m, bandwidth: 8Mbps, maxLatency: 40ms, utility: 3, offloadCost: 2}
    - {name: cameras, baseStation: harbour, app: video, cpu: 100m, bandwidth: 8Mbps, maxLatency: 40ms, utility: 3, offloadCost: 2}
