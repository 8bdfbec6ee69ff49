apiVersion: v1
kind: List
items:
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeNetwork
  metadata: {name: default, uid: fdcf01c2-00d9-4bf9-9fe4-ca562e91236c, generation: 1, resourceVersion: '807'}
  spec:
    steering:
      maxPeers: 128
      nrf: core
      plmn: {mcc: '001', mnc: '01'}
      slice: {sd: '000001', sst: 1}
      trackingAreas:
      - stations: [b0]
        tac: 1
      - stations: [b1]
        tac: 2
      - stations: [b2]
        tac: 3
    upf:
      bandwidthPerReplica: 1Gbps
      cpuPerReplica: '1'
      maxReplicas: 4
      template:
        spec:
          containers:
          - image: registry.k8s.io/pause:3.10
            name: main
            resources:
              requests: {memory: 512Mi}
          tolerations:
          - {key: lab, operator: Exists}
  status:
    activeNodes: 7
    algorithm: rangr-plus
    areaHashes: 595e9558eb689b66d29ad32f980d2899b8d59db1261ae597183b90198e6d102876119d8b5a356f0c0c1f0db9e20f67e50ed2180adbeb5b80925f89613ac63638183139adcc300bd731be2a3ff038
    assignmentsHash: f1d128e34183877b
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: the plan is applied and its workloads are available, observedGeneration: 1,
      reason: PlanApplied, status: 'True', type: Ready}
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: NoOutage, status: 'False',
      type: Held}
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: pods are resized without a restart, observedGeneration: 1, reason: Resizable,
      status: 'True', type: InPlaceResize}
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: new sessions follow the plan, observedGeneration: 1, reason: Steered,
      status: 'True', type: Steered}
    demands: {local: 24, offloaded: 2, rejected: 15}
    gapPercent: 1.476
    inputHash: 25e6b58767a8d14c
    lastChanges: {admitted: 26, dropped: 0, moved: 0, rerouted: 0}
    observedGeneration: 1
    offloadCost: 14
    operatingCost: 71
    profit: 968
    provenOptimal: false
    quotas:
    - {name: budget, resource: cpu, room: '34', source: Quota, used: '34'}
    rejections: {InsufficientResources: 4, LatencyBudget: 1, QuotaExceeded: 10}
    revenue: 1053
    steering:
      maxPeers: 128
      notEnforced: ['Partial admission: the core admits all sessions of a steered tracking area and DNN, so also those of
          1 rejected demands.', 'Offloading: the core takes 2 offloaded demands to their anchor, and does not send them on
          to an EEN.', 'Paths: the core picks the anchor, and the transport network picks the way there.', 'Stations in no
          tracking area: 16 served demands are not steered, at b3, b4.']
      nrf: core
      plmn: {mcc: '001', mnc: '01'}
      profiles:
      - dnns: [web]
        id: 8f9e2c5b-889e-4e4a-92c8-31690df5767b
        oen: e0
        smf: smf-e0:7777
        tacs: [1]
      - dnns: [web]
        id: 8f9e2c5b-889e-416e-9ee7-a28037fb4cdd
        oen: e12
        smf: smf-e12:7777
        tacs: [3]
      - dnns: [3d]
        id: 8f9e2c5b-889e-470a-a20d-592a31c90fbc
        oen: e13
        smf: smf-e13:7777
        tacs: [3]
      retired: []
      slice: {sd: '000001', sst: 1}
    upperBound: 982.5
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e0, uid: 303c95c8-411e-4e6a-bb74-de77f44a9adf, generation: 1, resourceVersion: '776'}
  spec:
    cpu: '6'
    operatingCost: 10
    resources: {memory: 3Gi}
    smf: smf-e0:7777
    storage: 100G
  status:
    active: true
    anchored: 2
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:48Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 16.7, used: '1'}
    limits:
    - {name: e0, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e0
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 16.7, used: 512Mi}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 1Gbps, percent: 10, used: 100Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e1, uid: cca6259f-83a0-4d74-ad97-292ae4922a11, generation: 1, resourceVersion: '584'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e1:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    excluded:
    - apps: [3d]
      keptPods: 0
      message: taint lab=yes is not tolerated
      reason: NodeNotEligible
    nodeName: e1
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e10, uid: 286b8c3f-d38d-4654-89a8-597b5dd789a4, generation: 1, resourceVersion: '595'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e10:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e10, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e10
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e11, uid: 3eaa715a-b0b8-4a20-8a8b-d6e6e29e30a8, generation: 1, resourceVersion: '593'}
  spec: {cpu: '6', operatingCost: 12, smf: 'smf-e11:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e11
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e12, uid: 88182c0d-3726-4bf0-a1bd-732fe3fb6568, generation: 1, resourceVersion: '793'}
  spec:
    cpu: '6'
    operatingCost: 10
    resources: {memory: 3Gi}
    smf: smf-e12:7777
    storage: 100G
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: web}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    limits:
    - {name: e12, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e12
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 50, used: 1536Mi}
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e13, uid: 08cf8775-646e-4cf6-886b-8b22403c66bd, generation: 1, resourceVersion: '791'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e13:7777', storage: 100G}
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: 3d}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    nodeName: e13
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e14, uid: 2ba9600d-7055-491a-8eb0-5aac55f2c794, generation: 1, resourceVersion: '588'}
  spec: {cpu: '6', operatingCost: 12, smf: 'smf-e14:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e14, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e14
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e15, uid: c34bc8ec-0b76-4d84-9576-ee8e7a71cd33, generation: 1, resourceVersion: '795'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e15:7777', storage: 100G}
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: 3d}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    nodeName: e15
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e16, uid: 3566e988-757e-47ee-a8f8-072441d2627f, generation: 1, resourceVersion: '609'}
  spec:
    cpu: '6'
    operatingCost: 11
    resources: {memory: 3Gi}
    smf: smf-e16:7777
    storage: 100G
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e16, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e16
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e17, uid: 524ddfae-dabe-4943-95d0-898ed491d5ef, generation: 1, resourceVersion: '616'}
  spec: {cpu: '6', operatingCost: 12, smf: 'smf-e17:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e17
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e18, uid: cf7cfa76-616d-427c-a1fe-e97d6e8e04e8, generation: 1, resourceVersion: '796'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e18:7777', storage: 100G}
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: web}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    limits:
    - {name: e18, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e18
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e19, uid: 81fc4380-59ea-4c20-af67-a02036f0abcc, generation: 1, resourceVersion: '629'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e19:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e19
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e2, uid: 61c48ae3-7701-49da-b32e-861f3d9f73f4, generation: 1, resourceVersion: '628'}
  spec: {cpu: '6', operatingCost: 12, storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: 'spec.smf: absent, so it anchors no steered demand', observedGeneration: 1,
      reason: NoSMF, status: 'False', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e2, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e2
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e20, uid: bc2b2626-e1ce-4b75-a87e-4fd465bcd433, generation: 1, resourceVersion: '627'}
  spec:
    cpu: '6'
    operatingCost: 12
    resources: {memory: 3Gi}
    smf: smf-e20:7777
    storage: 100G
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e20, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e20
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e21, uid: af913040-3877-4ee9-b547-1ab9528f0843, generation: 1, resourceVersion: '792'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e21:7777', storage: 100G}
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: 3d}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    nodeName: e21
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e22, uid: b89014da-3250-40d4-81af-ab798f928def, generation: 1, resourceVersion: '632'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e22:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e22, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e22
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e23, uid: d9398fbf-836d-45ba-9b4a-bb3a4ffa8fd7, generation: 1, resourceVersion: '631'}
  spec: {cpu: '6', operatingCost: 12, smf: 'smf-e23:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e23
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e24, uid: 8830974c-5543-4652-a8e9-7bbf4c40e827, generation: 1, resourceVersion: '794'}
  spec:
    cpu: '6'
    operatingCost: 10
    resources: {memory: 3Gi}
    smf: smf-e24:7777
    storage: 100G
  status:
    active: true
    anchored: 4
    apps:
    - {cpu: 4500m, name: web}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 91.7, used: 5500m}
    limits:
    - {name: e24, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e24
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 50, used: 1536Mi}
    storage: {capacity: 100G, percent: 10, used: 10G}
    upfBandwidth: {capacity: 1Gbps, percent: 20, used: 200Mbps}
    upfReplicas: 1
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e3, uid: 2a21070d-8e20-4de6-8511-b7c12aa4a31d, generation: 1, resourceVersion: '643'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e3:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e3
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e4, uid: 0cbafd21-98f9-4414-befd-47de6e68b396, generation: 1, resourceVersion: '649'}
  spec:
    cpu: '6'
    operatingCost: 11
    resources: {memory: 3Gi}
    smf: smf-e4:7777
    storage: 100G
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e4, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e4
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e5, uid: e2007248-3ef0-4381-acbb-8209853e794b, generation: 1, resourceVersion: '648'}
  spec: {cpu: '6', operatingCost: 12, smf: 'smf-e5:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: 'Node e5 has 5500m CPU, and this OEN''s spec says 6; plans use
        5500m', observedGeneration: 1, reason: NodeTooSmall, status: 'False', type: Ready}
    cpu: {capacity: 5500m, percent: 0, used: '0'}
    cpuLimit: 5500m
    limits:
    - {name: e5, resource: cpu, room: 5500m, source: Node}
    nodeName: e5
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e6, uid: b5a0f172-e35a-4e7f-986b-9edf035f947b, generation: 1, resourceVersion: '646'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e6:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e6, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e6
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e7, uid: ca129a3d-c06e-405c-88ac-db25588fef1a, generation: 1, resourceVersion: '645'}
  spec: {cpu: '6', operatingCost: 11, smf: 'smf-e7:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e7
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e8, uid: 6926fffe-00aa-4597-a247-f341b3de97b8, generation: 1, resourceVersion: '660'}
  spec:
    cpu: '6'
    operatingCost: 12
    resources: {memory: 3Gi}
    smf: smf-e8:7777
    storage: 100G
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    limits:
    - {name: e8, resource: example.com/gpu, room: '0', source: Node}
    nodeName: e8
    nodeUsable: true
    observedGeneration: 1
    resources:
      example.com/gpu: {capacity: '0', percent: 0, used: '0'}
      memory: {capacity: 3Gi, percent: 0, used: '0'}
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: OperatorEdgeNode
  metadata: {name: e9, uid: 37bb4893-7b88-4b2c-bdec-9e5e8ad472af, generation: 1, resourceVersion: '662'}
  spec: {cpu: '6', operatingCost: 10, smf: 'smf-e9:7777', storage: 100G}
  status:
    active: false
    anchored: 0
    apps: []
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cpu: {capacity: '6', percent: 0, used: '0'}
    nodeName: e9
    nodeUsable: true
    observedGeneration: 1
    storage: {capacity: 100G, percent: 0, used: '0'}
    upfBandwidth: {capacity: 0bps, percent: 0, used: 0bps}
    upfReplicas: 0
- apiVersion: rangr.dev/v1alpha1
  kind: ExternalEdgeNode
  metadata: {name: cloud, uid: 995ee935-74e5-408e-aec0-e0cc137e04d3, generation: 1, resourceVersion: '785'}
  spec: {}
  status:
    bandwidth: 100Mbps
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    cost: 14
    observedGeneration: 1
    offloaded: 2
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b0--oen-e0, uid: 2118491c-c081-4bd7-ad7b-90d36a5b7707, generation: 1, resourceVersion: '788'}
  spec: {bandwidth: 10Gbps, from: bs/b0, latency: 1ms, to: oen/e0}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 100Mbps, utilisationPercent: 1}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b0--oen-e1, uid: 8b66bb52-aa1f-4392-8af6-87d40929531e, generation: 1, resourceVersion: '711'}
  spec: {bandwidth: 10Gbps, from: bs/b0, latency: 1ms, to: oen/e1}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b0--oen-e2, uid: 11f205f0-e6c8-4d05-9630-44d7633357c4, generation: 1, resourceVersion: '717'}
  spec: {bandwidth: 10Gbps, from: bs/b0, latency: 1ms, to: oen/e2}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b0--oen-e3, uid: 9bba0dd5-5453-4d2e-9838-dcdff6507554, generation: 1, resourceVersion: '718'}
  spec: {bandwidth: 10Gbps, from: bs/b0, latency: 1ms, to: oen/e3}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b0--oen-e4, uid: 9a6b2410-c717-44b9-9d8a-ba093740f69a, generation: 1, resourceVersion: '716'}
  spec: {bandwidth: 10Gbps, from: bs/b0, latency: 1ms, to: oen/e4}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b1--oen-e5, uid: 7c4455ae-f51f-4f28-9b24-0a62ff1a4b3e, generation: 1, resourceVersion: '722'}
  spec: {bandwidth: 10Gbps, from: bs/b1, latency: 1ms, to: oen/e5}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b1--oen-e6, uid: 6a9831e6-e182-4309-a7e1-a3dec76584cc, generation: 1, resourceVersion: '714'}
  spec: {bandwidth: 10Gbps, from: bs/b1, latency: 1ms, to: oen/e6}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b1--oen-e7, uid: 2e555384-253a-4ffc-9f26-31877b73c5fb, generation: 1, resourceVersion: '712'}
  spec: {bandwidth: 10Gbps, from: bs/b1, latency: 1ms, to: oen/e7}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b1--oen-e8, uid: 08063674-0056-43a4-8bd2-3c86d69fba65, generation: 1, resourceVersion: '721'}
  spec: {bandwidth: 10Gbps, from: bs/b1, latency: 1ms, to: oen/e8}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b1--oen-e9, uid: e3e1381f-7313-44d6-b820-ab0ad17377cb, generation: 1, resourceVersion: '720'}
  spec: {bandwidth: 10Gbps, from: bs/b1, latency: 1ms, to: oen/e9}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b2--oen-e10, uid: 66f7802b-536a-4383-aa41-8758f3d2de43, generation: 1, resourceVersion: '730'}
  spec: {bandwidth: 10Gbps, from: bs/b2, latency: 1ms, to: oen/e10}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b2--oen-e11, uid: 45178f34-d974-4942-b4ac-e0802011875a, generation: 1, resourceVersion: '728'}
  spec: {bandwidth: 10Gbps, from: bs/b2, latency: 1ms, to: oen/e11}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b2--oen-e12, uid: fe072ce3-5787-4fb1-b39d-c9ef2107a655, generation: 1, resourceVersion: '800'}
  spec: {bandwidth: 10Gbps, from: bs/b2, latency: 1ms, to: oen/e12}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b2--oen-e13, uid: eec84a5c-75c8-4003-acd2-b3c3580a852b, generation: 1, resourceVersion: '799'}
  spec: {bandwidth: 10Gbps, from: bs/b2, latency: 1ms, to: oen/e13}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b2--oen-e14, uid: f5f6fd9e-7c18-443a-88e4-de08440ad194, generation: 1, resourceVersion: '732'}
  spec: {bandwidth: 10Gbps, from: bs/b2, latency: 1ms, to: oen/e14}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b3--oen-e15, uid: 7cf2adfb-2139-4507-b120-8272597eb24d, generation: 1, resourceVersion: '802'}
  spec: {bandwidth: 10Gbps, from: bs/b3, latency: 1ms, to: oen/e15}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b3--oen-e16, uid: 2dd01d37-58b4-4bc2-87eb-b607a182e4dd, generation: 1, resourceVersion: '738'}
  spec: {bandwidth: 10Gbps, from: bs/b3, latency: 1ms, to: oen/e16}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b3--oen-e17, uid: d1a520c1-72bc-4884-85a4-9139233f504e, generation: 1, resourceVersion: '737'}
  spec: {bandwidth: 10Gbps, from: bs/b3, latency: 1ms, to: oen/e17}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b3--oen-e18, uid: 2fbf8bf0-f17f-4848-9df4-4a1845d21129, generation: 1, resourceVersion: '803'}
  spec: {bandwidth: 10Gbps, from: bs/b3, latency: 1ms, to: oen/e18}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b3--oen-e19, uid: ed8c9692-0780-4766-862d-be27c93dbbb8, generation: 1, resourceVersion: '746'}
  spec: {bandwidth: 10Gbps, from: bs/b3, latency: 1ms, to: oen/e19}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b4--oen-e20, uid: 6b9132e1-9d74-4786-bdfb-6b1f617b9d66, generation: 1, resourceVersion: '745'}
  spec: {bandwidth: 10Gbps, from: bs/b4, latency: 1ms, to: oen/e20}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b4--oen-e21, uid: 6af3a832-d0a4-485c-9246-aa81ff825f94, generation: 1, resourceVersion: '801'}
  spec: {bandwidth: 10Gbps, from: bs/b4, latency: 1ms, to: oen/e21}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b4--oen-e22, uid: 6d3f4696-d1b0-4881-8fd7-1f0227eca815, generation: 1, resourceVersion: '743'}
  spec: {bandwidth: 10Gbps, from: bs/b4, latency: 1ms, to: oen/e22}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b4--oen-e23, uid: 982f48de-b8fb-435b-a6ac-988ec55bc423, generation: 1, resourceVersion: '752'}
  spec: {bandwidth: 10Gbps, from: bs/b4, latency: 1ms, to: oen/e23}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 0bps, utilisationPercent: 0}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: bs-b4--oen-e24, uid: 3f2b8029-9d51-41c6-9862-2f317a975c2d, generation: 1, resourceVersion: '804'}
  spec: {bandwidth: 10Gbps, from: bs/b4, latency: 1ms, to: oen/e24}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 200Mbps, utilisationPercent: 2}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: Link
  metadata: {name: oen-e0--een-cloud, uid: e461eb2a-91bf-4ba1-83ca-16f11579ea0e, generation: 1, resourceVersion: '787'}
  spec: {bandwidth: 10Gbps, from: oen/e0, latency: 1ms, to: een/cloud}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:47Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    forward: {load: 100Mbps, utilisationPercent: 1}
    observedGeneration: 1
    reverse: {load: 0bps, utilisationPercent: 0}
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata: {name: 3d, uid: 5914b230-0261-4ec8-8a56-9034baf4e8a8, generation: 1, resourceVersion: '798'}
  spec:
    idleCPU: 500m
    storage: 10G
    template:
      spec:
        containers:
        - image: registry.k8s.io/pause:3.10
          name: main
          resources:
            limits: {example.com/gpu: 1}
            requests: {memory: 2Gi}
        - image: registry.k8s.io/pause:3.10
          name: other-1
          resources:
            requests: {cpu: 100m}
        initContainers:
        - image: registry.k8s.io/pause:3.10
          name: init-0
          resources:
            requests: {cpu: 1500m}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    demands: {local: 12, offloaded: 0, rejected: 8}
    instances: 3
    nodes: [e13, e15, e21]
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: EdgeApp
  metadata: {name: web, uid: 48cdd725-88d3-433e-a514-d1c653c1fbad, generation: 1, resourceVersion: '797'}
  spec:
    idleCPU: 500m
    storage: 10G
    template:
      spec:
        containers:
        - image: registry.k8s.io/pause:3.10
          name: main
          ports:
          - {containerPort: 80, hostPort: 8080}
          resources:
            requests: {memory: 1Gi}
        tolerations:
        - {key: lab, operator: Exists}
  status:
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    demands: {local: 12, offloaded: 2, rejected: 7}
    instances: 3
    nodes: [e12, e18, e24]
    observedGeneration: 1
- apiVersion: rangr.dev/v1alpha1
  kind: DemandBatch
  metadata: {name: batch, uid: f926217c-5e9e-4322-a89f-55708466d7f9, generation: 1, resourceVersion: '790'}
  spec:
    demands:
    - {app: web, bandwidth: 50Mbps, baseStation: b0, count: 2, cpu: '1', maxLatency: 5ms, name: web-0, offloadCost: 7, utility: 40.5}
    - {app: 3d, bandwidth: 50Mbps, baseStation: b0, count: 2, cpu: '1', maxLatency: 5ms, name: 3d-0, utility: 40.5}
    - {app: web, bandwidth: 50Mbps, baseStation: b1, count: 3, cpu: '1', maxLatency: 5ms, name: web-1, offloadCost: 7, utility: 40.5}
    - {app: 3d, bandwidth: 50Mbps, baseStation: b1, count: 3, cpu: '1', maxLatency: 5ms, name: 3d-1, utility: 40.5}
    - {app: web, bandwidth: 50Mbps, baseStation: b2, count: 4, cpu: '1', maxLatency: 5ms, name: web-2, offloadCost: 7, utility: 40.5}
    - {app: 3d, bandwidth: 50Mbps, baseStation: b2, count: 4, cpu: '1', maxLatency: 5ms, name: 3d-2, utility: 40.5}
    - {app: web, bandwidth: 50Mbps, baseStation: b3, count: 5, cpu: '1', maxLatency: 5ms, name: web-3, offloadCost: 7, utility: 40.5}
    - {app: 3d, bandwidth: 50Mbps, baseStation: b3, count: 5, cpu: '1', maxLatency: 5ms, name: 3d-3, utility: 40.5}
    - {app: web, bandwidth: 50Mbps, baseStation: b4, count: 6, cpu: '1', maxLatency: 5ms, name: web-4, offloadCost: 7, utility: 40.5}
    - {app: 3d, bandwidth: 50Mbps, baseStation: b4, count: 6, cpu: '1', maxLatency: 5ms, name: 3d-4, utility: 40.5}
    - {app: web, bandwidth: 50Mbps, baseStation: b0, cpu: '1', maxLatency: 1us, name: lost, utility: 100}
  status:
    assignments:
    - {count: 2, demand: 3d-0, message: 'e4: 1 example.com/gpu short (Node e4 has room for 0)', outcome: Rejected, reason: InsufficientResources}
    - {count: 3, demand: 3d-1, message: 'e9: 2500m CPU short (quota budget has room for 34)', outcome: Rejected, reason: QuotaExceeded}
    - anchor: e13
      count: 4
      demand: 3d-2
      outcome: Local
      path: [bs/b2, oen/e13]
    - anchor: e15
      count: 4
      demand: 3d-3
      outcome: Local
      path: [bs/b3, oen/e15]
    - {count: 1, demand: 3d-3, message: 'e19: 2500m CPU short (quota budget has room for 34)', outcome: Rejected, reason: QuotaExceeded}
    - anchor: e21
      count: 4
      demand: 3d-4
      outcome: Local
      path: [bs/b4, oen/e21]
    - {count: 2, demand: 3d-4, message: 'e24: 512Mi memory short', outcome: Rejected, reason: InsufficientResources}
    - {count: 1, demand: lost, outcome: Rejected, reason: LatencyBudget}
    - anchor: e0
      count: 2
      demand: web-0
      outcome: Offloaded
      path: [bs/b0, oen/e0, een/cloud]
    - {count: 3, demand: web-1, message: 'e9: 2500m CPU short (quota budget has room for 34)', outcome: Rejected, reason: QuotaExceeded}
    - anchor: e12
      count: 4
      demand: web-2
      outcome: Local
      path: [bs/b2, oen/e12]
    - anchor: e18
      count: 4
      demand: web-3
      outcome: Local
      path: [bs/b3, oen/e18]
    - {count: 1, demand: web-3, message: 'e19: 2500m CPU short (quota budget has room for 34)', outcome: Rejected, reason: QuotaExceeded}
    - anchor: e24
      count: 4
      demand: web-4
      outcome: Local
      path: [bs/b4, oen/e24]
    - {count: 2, demand: web-4, message: 'e24: 1 CPU short (quota budget has room for 34)', outcome: Rejected, reason: QuotaExceeded}
    conditions:
    - {lastTransitionTime: '2026-12-24T17:37:49Z', message: '', observedGeneration: 1, reason: Planned, status: 'True', type: Ready}
    demands: {local: 24, offloaded: 2, rejected: 15}
    observedGeneration: 1
