apiVersion: v1
items:
- apiVersion: rangr.dev/v1alpha1
  kind: DemandBatch
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"DemandBatch","metadata":{"annotations":{},"name":"evening","namespace":"default"},"spec":{"demands":[{"app":"ar","bandwidth":"60Mbps","baseStation":"stadium","count":7,"cpu":"200m","maxLatency":"3ms","name":"headsets","utility":40},{"app":"ar","bandwidth":"20Mbps","baseStation":"harbour","count":2,"cpu":"300m","maxLatency":"2ms","name":"cranes","utility":70},{"app":"video","bandwidth":"50Mbps","baseStation":"harbour","count":6,"cpu":"250m","maxLatency":"10ms","name":"cameras","offloadCost":14,"utility":20},{"app":"video","bandwidth":"30Mbps","baseStation":"stadium","cpu":"100m","maxLatency":"1500us","name":"drone","utility":25}]}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: evening
    namespace: default
    resourceVersion: "403"
    uid: b4c096ba-89d8-4d32-bf55-deb145cf663b
  spec:
    demands:
    - app: ar
      bandwidth: 60Mbps
      baseStation: stadium
      count: 7
      cpu: 200m
      maxLatency: 3ms
      name: headsets
      utility: 40
    - app: ar
      bandwidth: 20Mbps
      baseStation: harbour
      count: 2
      cpu: 300m
      maxLatency: 2ms
      name: cranes
      utility: 70
    - app: video
      bandwidth: 50Mbps
      baseStation: harbour
      count: 6
      cpu: 250m
      maxLatency: 10ms
      name: cameras
      offloadCost: 14
      utility: 20
    - app: video
      bandwidth: 30Mbps
      baseStation: stadium
      cpu: 100m
      maxLatency: 1500us
      name: drone
      utility: 25
  status:
    assignments:
    - anchor: south
      count: 2
      demand: cameras
      outcome: Local
      path:
      - bs/harbour
      - switch/south
      - oen/south
    - anchor: south
      count: 4
      demand: cameras
      outcome: Offloaded
      path:
      - bs/harbour
      - switch/south
      - oen/south
      - een/cloud
    - anchor: south
      count: 2
      demand: cranes
      outcome: Local
      path:
      - bs/harbour
      - switch/south
      - oen/south
    - count: 1
      demand: drone
      outcome: Rejected
      reason: LatencyBudget
    - anchor: north
      count: 5
      demand: headsets
      outcome: Local
      path:
      - bs/stadium
      - switch/north
      - oen/north
    - count: 2
      demand: headsets
      outcome: Rejected
      reason: InsufficientCPU
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    demands:
      local: 9
      offloaded: 4
      rejected: 3
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"EdgeApp","metadata":{"annotations":{},"name":"ar","namespace":"default"},"spec":{"idleCPU":"100m","storage":"8G","template":{"spec":{"containers":[{"image":"registry.k8s.io/pause:3.10","name":"ar"}]}}}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: ar
    namespace: default
    resourceVersion: "406"
    uid: 071fd5b9-0d30-43f3-90a9-237bb260c168
  spec:
    idleCPU: 100m
    storage: 8G
    template:
      spec:
        containers:
        - image: registry.k8s.io/pause:3.10
          name: ar
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    demands:
      local: 7
      offloaded: 0
      rejected: 2
    instances: 2
    nodes:
    - north
    - south
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"EdgeApp","metadata":{"annotations":{},"name":"video","namespace":"default"},"spec":{"idleCPU":"50m","storage":"10G","template":{"spec":{"containers":[{"image":"registry.k8s.io/pause:3.10","name":"video","ports":[{"containerPort":8554,"name":"rtsp"}]}]}}}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: video
    namespace: default
    resourceVersion: "408"
    uid: 7f16c013-fa15-4105-8e23-17fdf05c93dc
  spec:
    idleCPU: 50m
    storage: 10G
    template:
      spec:
        containers:
        - image: registry.k8s.io/pause:3.10
          name: video
          ports:
          - containerPort: 8554
            name: rtsp
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    demands:
      local: 2
      offloaded: 4
      rejected: 1
    instances: 1
    nodes:
    - south
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeNetwork
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"EdgeNetwork","metadata":{"annotations":{},"name":"default","namespace":"default"},"spec":{"upf":{"bandwidthPerReplica":"500Mbps","cpuPerReplica":"250m","maxReplicas":3,"template":{"spec":{"containers":[{"image":"registry.k8s.io/pause:3.10","name":"upf"}]}}}}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: default
    namespace: default
    resourceVersion: "415"
    uid: 01813742-8afc-482f-b28c-e88ef0b2cc1a
  spec:
    upf:
      bandwidthPerReplica: 500Mbps
      cpuPerReplica: 250m
      maxReplicas: 3
      template:
        spec:
          containers:
          - image: registry.k8s.io/pause:3.10
            name: upf
  status:
    activeNodes: 2
    algorithm: rangr-plus
    assignmentsHash: e247bd1d2ba3302d
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: the plan is applied and its workloads are available
      observedGeneration: 1
      reason: PlanApplied
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: NoOutage
      status: "False"
      type: Held
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: pods are resized without a restart
      observedGeneration: 1
      reason: Resizable
      status: "True"
      type: InPlaceResize
    demands:
      local: 9
      offloaded: 4
      rejected: 3
    gapPercent: 1.433
    inputHash: ea76113c76def4c0
    lastChanges:
      admitted: 13
      dropped: 0
      moved: 0
      rerouted: 0
    observedGeneration: 1
    offloadCost: 56
    operatingCost: 60
    profit: 344
    provenOptimal: false
    rejections:
      InsufficientCPU: 2
      LatencyBudget: 1
    revenue: 460
    upperBound: 349
- apiVersion: rangr.dev/v1alpha1
  kind: ExternalEdgeNode
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"ExternalEdgeNode","metadata":{"annotations":{},"name":"cloud","namespace":"default"},"spec":{}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: cloud
    namespace: default
    resourceVersion: "407"
    uid: 103eb0e5-2da2-4377-9d39-0af76f04b3a1
  spec: {}
  status:
    bandwidth: 200Mbps
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    cost: 56
    observedGeneration: 1
    offloaded: 4
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"depot-uplink","namespace":"default"},"spec":{"bandwidth":"2Gbps","from":"switch/south","latency":"1ms","to":"oen/depot"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: depot-uplink
    namespace: default
    resourceVersion: "370"
    uid: 1029c9ab-6be6-4014-9975-e112afb274a2
  spec:
    bandwidth: 2Gbps
    from: switch/south
    latency: 1ms
    to: oen/depot
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 0bps
      utilisationPercent: 0
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"harbour-access","namespace":"default"},"spec":{"bandwidth":"500Mbps","from":"bs/harbour","latency":"1ms","to":"switch/south"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: harbour-access
    namespace: default
    resourceVersion: "410"
    uid: 71291c01-d78f-416e-9509-c3eb0bcc90be
  spec:
    bandwidth: 500Mbps
    from: bs/harbour
    latency: 1ms
    to: switch/south
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 340Mbps
      utilisationPercent: 68
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"north-cloud","namespace":"default"},"spec":{"bandwidth":"1Gbps","from":"oen/north","latency":"5ms","to":"een/cloud"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: north-cloud
    namespace: default
    resourceVersion: "363"
    uid: 493f6edb-7953-43fb-9795-36a52ac48534
  spec:
    bandwidth: 1Gbps
    from: oen/north
    latency: 5ms
    to: een/cloud
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 0bps
      utilisationPercent: 0
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"north-uplink","namespace":"default"},"spec":{"bandwidth":"2Gbps","from":"switch/north","latency":"1ms","to":"oen/north"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: north-uplink
    namespace: default
    resourceVersion: "409"
    uid: b8ebebfa-d5d7-49bd-bb17-eac9f1422940
  spec:
    bandwidth: 2Gbps
    from: switch/north
    latency: 1ms
    to: oen/north
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 300Mbps
      utilisationPercent: 15
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"south-cloud","namespace":"default"},"spec":{"bandwidth":"1Gbps","from":"oen/south","latency":"5ms","to":"een/cloud"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: south-cloud
    namespace: default
    resourceVersion: "412"
    uid: c5ed1ac9-30b9-4f7f-85ab-eecb9f6dffa4
  spec:
    bandwidth: 1Gbps
    from: oen/south
    latency: 5ms
    to: een/cloud
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 200Mbps
      utilisationPercent: 20
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"south-uplink","namespace":"default"},"spec":{"bandwidth":"2Gbps","from":"switch/south","latency":"1ms","to":"oen/south"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: south-uplink
    namespace: default
    resourceVersion: "413"
    uid: fe90cf3b-a142-4ecc-98b9-b65a84fa3d92
  spec:
    bandwidth: 2Gbps
    from: switch/south
    latency: 1ms
    to: oen/south
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 340Mbps
      utilisationPercent: 17
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"stadium-access","namespace":"default"},"spec":{"bandwidth":"1Gbps","from":"bs/stadium","latency":"1ms","to":"switch/north"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: stadium-access
    namespace: default
    resourceVersion: "411"
    uid: ac003e9b-c873-419f-a090-271faf2bcf83
  spec:
    bandwidth: 1Gbps
    from: bs/stadium
    latency: 1ms
    to: switch/north
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 300Mbps
      utilisationPercent: 30
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"Link","metadata":{"annotations":{},"name":"trunk","namespace":"default"},"spec":{"bandwidth":"1Gbps","from":"switch/north","latency":"2ms","to":"switch/south"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: trunk
    namespace: default
    resourceVersion: "367"
    uid: 06f66678-1fb0-4e49-ae29-ab523b578c95
  spec:
    bandwidth: 1Gbps
    from: switch/north
    latency: 2ms
    to: switch/south
  status:
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    forward:
      load: 0bps
      utilisationPercent: 0
    observedGeneration: 1
    reverse:
      load: 0bps
      utilisationPercent: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"OperatorEdgeNode","metadata":{"annotations":{},"name":"depot","namespace":"default"},"spec":{"cpu":"1500m","operatingCost":90,"storage":"20G"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: depot
    namespace: default
    resourceVersion: "331"
    uid: 1720bbde-e935-4d24-bd16-03777d520f0f
  spec:
    cpu: 1500m
    operatingCost: 90
    storage: 20G
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:48Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    cpu:
      capacity: 1500m
      percent: 0
      used: "0"
    nodeName: depot
    nodeUsable: true
    observedGeneration: 1
    storage:
      capacity: 20G
      percent: 0
      used: "0"
    upfBandwidth:
      capacity: 0bps
      percent: 0
      used: 0bps
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"OperatorEdgeNode","metadata":{"annotations":{},"name":"north","namespace":"default"},"spec":{"cpu":"1500m","operatingCost":30,"storage":"20G"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: north
    namespace: default
    resourceVersion: "405"
    uid: 4d72e2bb-b2c8-463d-afb6-a5f2ce05bfe5
  spec:
    cpu: 1500m
    operatingCost: 30
    storage: 20G
  status:
    active: true
    anchored: 5
    apps:
    - cpu: 1100m
      name: ar
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    cpu:
      capacity: 1500m
      percent: 90
      used: 1350m
    nodeName: north
    nodeUsable: true
    observedGeneration: 1
    storage:
      capacity: 20G
      percent: 40
      used: 8G
    upfBandwidth:
      capacity: 500Mbps
      percent: 60
      used: 300Mbps
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata:
    annotations:
      kubectl.kubernetes.io/last-applied-configuration: |
        {"apiVersion":"rangr.dev/v1alpha1","kind":"OperatorEdgeNode","metadata":{"annotations":{},"name":"south","namespace":"default"},"spec":{"cpu":"1500m","operatingCost":30,"storage":"20G"}}
    creationTimestamp: "2026-12-20T04:26:47Z"
    generation: 1
    name: south
    namespace: default
    resourceVersion: "404"
    uid: 5215175f-6026-4934-939d-a6e09a3852ed
  spec:
    cpu: 1500m
    operatingCost: 30
    storage: 20G
  status:
    active: true
    anchored: 8
    apps:
    - cpu: 700m
      name: ar
    - cpu: 550m
      name: video
    conditions:
    - lastTransitionTime: "2026-12-20T04:26:49Z"
      message: ""
      observedGeneration: 1
      reason: Planned
      status: "True"
      type: Ready
    cpu:
      capacity: 1500m
      percent: 100
      used: 1500m
    nodeName: south
    nodeUsable: true
    observedGeneration: 1
    storage:
      capacity: 20G
      percent: 90
      used: 18G
    upfBandwidth:
      capacity: 500Mbps
      percent: 68
      used: 340Mbps
    upfReplicas: 1
kind: List
metadata:
  resourceVersion: ""
