apiVersion: v1
kind: List
items:
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeNetwork
  metadata: {name: default}
  spec:
    upf:
      cpuPerReplica: '1'
      bandwidthPerReplica: 1Gbps
      maxReplicas: 4
      template:
        spec:
          containers:
          - {name: main, image: 'registry.k8s.io/pause:3.10'}
    steering:
      nrf: core
      plmn:
        mcc: '001'
        mnc: '01'
      slice:
        sst: 1
        sd: '000001'
      trackingAreas:
      - tac: 1
        stations: [b]
      - tac: 2
        stations: [c]
      drainTime: 60s
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: PlanApplied
      message: the plan is applied and its workloads are available
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:02:49Z'
    - type: Held
      status: 'False'
      reason: NoOutage
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    - type: InPlaceResize
      status: 'True'
      reason: Resizable
      message: pods are resized without a restart
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    - type: Steered
      status: 'True'
      reason: Steered
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:02:49Z'
    profit: 470
    revenue: 500
    offloadCost: 0
    operatingCost: 30
    upperBound: 510
    gapPercent: 7.843
    provenOptimal: false
    algorithm: rangr-plus
    demands: {local: 5, offloaded: 0, rejected: 7}
    rejections: {InsufficientCPU: 7}
    activeNodes: 2
    steering:
      nrf: core
      plmn:
        mcc: '001'
        mnc: '01'
      slice:
        sst: 1
        sd: '000001'
      maxPeers: 64
      profiles:
      - id: 6b86b273-ff34-4d97-8a22-f002c471040e
        oen: e1
        smf: smf-e1:7777
        dnns: [game]
        tacs: [2]
      - id: 6b86b273-ff34-40e8-9bef-c57e82333491
        oen: e1
        smf: smf-e1:7777
        dnns: [web]
        tacs: [1]
      retired: []
      notEnforced: ['Partial admission: the core admits all sessions of a steered tracking area and DNN, so also those of 7 rejected demands.', 'Paths: the core picks the anchor, and the transport network picks the way there.']
    lastChanges: {moved: 2, dropped: 4, admitted: 0, rerouted: 0}
    inputHash: fe71bc39dc148709
    assignmentsHash: 7fc870b6ed4fe806
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: ExternalEdgeNode
  metadata: {name: cloud}
  spec: {}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    offloaded: 0
    bandwidth: 0bps
    cost: 0
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e0}
  spec:
    cpu: 8
    storage: 100G
    operatingCost: 10
    smf: smf-e0:7777
    resources: {memory: 8Gi}
    unschedulable: true
  status:
    conditions:
    - type: Ready
      status: 'False'
      reason: Draining
      message: 'its workloads stay for running sessions: see status.draining'
      observedGeneration: 2
      lastTransitionTime: '2027-01-15T08:02:41Z'
    active: true
    upfReplicas: 1
    apps:
    - {name: game, cpu: 6500m}
    anchored: 0
    cpu:
      used: 7500m
      capacity: '8'
      percent: 93.8
    storage: {used: 10G, capacity: 100G, percent: 10.0}
    upfBandwidth: {used: 0bps, capacity: 1Gbps, percent: 0.0}
    resources:
      memory:
        used: '0'
        capacity: 8Gi
        percent: 0.0
    nodeName: e0
    nodeUsable: true
    draining:
    - tac: 2
      dnn: game
      bandwidth: 300Mbps
      since: '2027-01-15T08:02:50Z'
      until: '2027-01-15T08:03:50Z'
    - {tac: 2, dnn: game, app: game, cpu: '6', since: '2027-01-15T08:02:50Z', until: '2027-01-15T08:03:50Z'}
    afterDraining:
      upfReplicas: 0
      apps: []
    observedGeneration: 2
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e1}
  spec:
    cpu: 8
    storage: 100G
    operatingCost: 20
    smf: smf-e1:7777
    resources: {memory: 8Gi}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:02:49Z'
    active: true
    upfReplicas: 1
    apps:
    - {name: game, cpu: 2500m}
    - {name: web, cpu: 3500m}
    anchored: 5
    cpu:
      used: '7'
      capacity: '7'
      percent: 100.0
    storage: {used: 20G, capacity: 100G, percent: 20.0}
    upfBandwidth: {used: 250Mbps, capacity: 1Gbps, percent: 25.0}
    resources:
      memory:
        used: '0'
        capacity: 8Gi
        percent: 0.0
    nodeName: e1
    nodeUsable: true
    cpuLimit: '7'
    limits:
    - resource: cpu
      room: '7'
      source: Node
      name: e1
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata: {name: web}
  spec:
    idleCPU: 500m
    storage: 10G
    template:
      spec:
        containers:
        - {name: main, image: 'registry.k8s.io/pause:3.10'}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:01:30Z'
    nodes: [e1]
    instances: 1
    demands: {local: 3, offloaded: 0, rejected: 0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata: {name: game}
  spec:
    idleCPU: 500m
    storage: 10G
    template:
      spec:
        containers:
        - {name: main, image: 'registry.k8s.io/pause:3.10'}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:02:49Z'
    nodes: [e0, e1]
    instances: 2
    demands: {local: 2, offloaded: 0, rejected: 7}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b--switch-s}
  spec: {from: bs/b, to: switch/s, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 150Mbps, utilisationPercent: 1.5}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: switch-s--oen-e0}
  spec: {from: switch/s, to: oen/e0, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 0bps, utilisationPercent: 0.0}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: switch-s--oen-e1}
  spec: {from: switch/s, to: oen/e1, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 250Mbps, utilisationPercent: 2.5}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: oen-e0--een-cloud}
  spec: {from: oen/e0, to: een/cloud, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 0bps, utilisationPercent: 0.0}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: oen-e1--een-cloud}
  spec: {from: oen/e1, to: een/cloud, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 0bps, utilisationPercent: 0.0}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: DemandBatch
  metadata: {name: batch}
  spec:
    demands:
    - name: d
      baseStation: b
      app: web
      cpu: '1'
      bandwidth: 50Mbps
      maxLatency: 5ms
      utility: 100
      count: 2
    - name: big
      baseStation: c
      app: game
      cpu: '1'
      bandwidth: 50Mbps
      maxLatency: 5ms
      utility: 100
      count: 9
    countsFrom: {prometheus: metrics, query: sessions}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:01:30Z'
    - type: Measured
      status: 'True'
      reason: UnmatchedSeries
      message: '1 series name no demand: see status.unmatchedSeries'
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:12Z'
    demands: {local: 5, offloaded: 0, rejected: 7}
    assignments:
    - demand: big
      count: 2
      outcome: Local
      anchor: e1
      path: [bs/c, switch/s, oen/e1]
    - {demand: big, count: 7, outcome: Rejected, reason: InsufficientCPU, message: 'e1: 1 CPU short (Node e1 has room for 7)'}
    - demand: d
      count: 3
      outcome: Local
      anchor: e1
      path: [bs/b, switch/s, oen/e1]
    counts: {d: 3, big: 9}
    unmatchedSeries: ['{demand="other"}']
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-c--switch-s}
  spec: {from: bs/c, to: switch/s, bandwidth: 10Gbps, latency: 1ms}
  status:
    conditions:
    - type: Ready
      status: 'True'
      reason: Planned
      message: ''
      observedGeneration: 1
      lastTransitionTime: '2027-01-15T08:00:00Z'
    forward: {load: 100Mbps, utilisationPercent: 1.0}
    reverse: {load: 0bps, utilisationPercent: 0.0}
    observedGeneration: 1
