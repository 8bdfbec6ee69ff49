apiVersion: rangr.dev/v1alpha1
kind: DemandBatch
metadata: {name: evening}
spec:
  demands:
    # Only oen/north is within 3ms, and it has CPU for five of the seven.
    - name: headsets
      count: 7
      baseStation: stadium
      app: ar
      cpu: 200m
      bandwidth: 60Mbps
      maxLatency: 3ms
      utility: 40
    # Worth the most for their CPU. Without an offloadCost they are never offloaded.
    - name: cranes
      count: 2
      baseStation: harbour
      app: ar
      cpu: 300m
      bandwidth: 20Mbps
      maxLatency: 2ms
      utility: 70
    # Patient enough for the cloud, which takes those that oen/south has no room for.
    - name: cameras
      count: 6
      baseStation: harbour
      app: video
      cpu: 250m
      bandwidth: 50Mbps
      maxLatency: 10ms
      utility: 20
      offloadCost: 14
    # No OEN is this close.
    - name: drone
      baseStation: stadium
      app: video
      cpu: 100m
      bandwidth: 30Mbps
      maxLatency: 1500us
      utility: 25
