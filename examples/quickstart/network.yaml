# A small town with two base stations and three edge nodes (OENs).
#
#   bs/stadium --- switch/north ------- switch/south --- bs/harbour
#                      |                  |       |
#                  oen/north          oen/south  oen/depot
#                      |                  |
#                      +--- een/cloud ----+
#
# All money is per the same period, say an hour.
apiVersion: rangr.dev/v1alpha1
kind: EdgeNetwork
metadata:
  name: default                  # one per namespace, always with this name
spec:
  upf:                           # every served demand passes through the UPF of one OEN
    cpuPerReplica: 250m
    bandwidthPerReplica: 500Mbps
    maxReplicas: 3
    template:                    # a stand-in; ../open5gs has a real UPF
      spec:
        containers:
          - {name: upf, image: "registry.k8s.io/pause:3.10"}
---
# An OEN runs on the Kubernetes Node of the same name, unless nodeName says otherwise.
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: north}
spec: {cpu: 1500m, storage: 20G, operatingCost: 30}
---
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: south}
spec: {cpu: 1500m, storage: 20G, operatingCost: 30}
---
# Too dear for what it would add, so it stays off.
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: depot}
spec: {cpu: 1500m, storage: 20G, operatingCost: 90}
---
# Rented capacity: without limit, but each demand there costs its offloadCost.
apiVersion: rangr.dev/v1alpha1
kind: ExternalEdgeNode
metadata: {name: cloud}
spec: {}
---
# Stations and switches exist by being named in a link.
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: stadium-access}
spec: {from: bs/stadium, to: switch/north, bandwidth: 1Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: harbour-access}
spec: {from: bs/harbour, to: switch/south, bandwidth: 500Mbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: trunk}
spec: {from: switch/north, to: switch/south, bandwidth: 1Gbps, latency: 2ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: north-uplink}
spec: {from: switch/north, to: oen/north, bandwidth: 2Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: south-uplink}
spec: {from: switch/south, to: oen/south, bandwidth: 2Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: depot-uplink}
spec: {from: switch/south, to: oen/depot, bandwidth: 2Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: north-cloud}
spec: {from: oen/north, to: een/cloud, bandwidth: 1Gbps, latency: 5ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: south-cloud}
spec: {from: oen/south, to: een/cloud, bandwidth: 1Gbps, latency: 5ms}
