# Two OENs with Open5GS as their UPF, steered through your core's NRF. docs/open5gs.md goes through it.
apiVersion: rangr.dev/v1alpha1
kind: EdgeNetwork
metadata: {name: default}
spec:
  steering:
    nrf: core                    # the operator runs with --endpoint core=URL
    plmn: {mcc: "001", mnc: "01"}
    slice: {sst: 1, sd: "000001"}
    trackingAreas:
      - {tac: 1, stations: [stadium]}
      - {tac: 2, stations: [harbour]}
    drainTime: 5m
  upf:
    cpuPerReplica: "1"           # an assumption: measure your own hardware
    bandwidthPerReplica: 1Gbps
    maxReplicas: 4
    # One template serves every OEN. A replica reads its OEN from its label, and joins that OEN's SMF.
    template:
      metadata:
        annotations: {}
        # With Multus, give N3 and N6 their own interfaces:
        #   k8s.v1.cni.cncf.io/networks: n3@n3,n6@n6
      spec:
        initContainers:
          - name: tunnel
            image: docker.io/gradiant/open5gs:2.7.5
            command: [sh, -ec]
            args:
              # The replicas share their SMF's pool of addresses, so each hides its UEs behind its own.
              - |
                ip tuntap add name ogstun mode tun
                ip address add 10.45.0.1/16 dev ogstun
                ip link set ogstun up
                echo 1 >/proc/sys/net/ipv4/ip_forward
                iptables -t nat -A POSTROUTING -s 10.45.0.0/16 ! -o ogstun -j MASQUERADE
            securityContext: {privileged: true, runAsUser: 0}
        containers:
          - name: upf
            image: docker.io/gradiant/open5gs:2.7.5
            command: [sh, -ec]
            args:
              # Open5GS aborts on a name that does not resolve.
              - |
                until getent hosts "smf-$OEN"; do sleep 1; done
                cat >/tmp/upf.yaml <<END
                upf:
                  pfcp:
                    server: [{dev: eth0}]
                    client: {smf: [{address: smf-$OEN}]}
                  gtpu: {server: [{dev: eth0}]}
                  metrics: {server: [{dev: eth0, port: 9090}]}
                  session: [{subnet: 10.45.0.0/16, gateway: 10.45.0.1, dev: ogstun}]
                END
                exec open5gs-upfd -c /tmp/upf.yaml
            env:
              - name: OEN
                valueFrom: {fieldRef: {fieldPath: "metadata.labels['rangr.dev/oen']"}}
            ports:
              - {name: pfcp, containerPort: 8805, protocol: UDP}
              - {name: gtp-u, containerPort: 2152, protocol: UDP}
              - {name: metrics, containerPort: 9090}
            readinessProbe:      # RanGr steers sessions here only once this passes
              httpGet: {path: /metrics, port: metrics}
              periodSeconds: 2
            resources:
              requests: {memory: 256Mi}
            securityContext:
              runAsUser: 0
              capabilities: {add: [NET_ADMIN]}
            volumeMounts:
              - {name: tun, mountPath: /dev/net/tun}
        volumes:
          - {name: tun, hostPath: {path: /dev/net/tun, type: CharDevice}}
---
# The AMF has to resolve the SMF's name. If it runs in another namespace, write smf-north.NAMESPACE:7777.
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: north}
spec: {cpu: 4, storage: 20G, operatingCost: 10, smf: "smf-north:7777"}
---
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: south}
spec: {cpu: 4, storage: 20G, operatingCost: 10, smf: "smf-south:7777"}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: stadium-access}
spec: {from: bs/stadium, to: switch/north, bandwidth: 10Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: harbour-access}
spec: {from: bs/harbour, to: switch/south, bandwidth: 10Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: trunk}
spec: {from: switch/north, to: switch/south, bandwidth: 10Gbps, latency: 2ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: north-uplink}
spec: {from: switch/north, to: oen/north, bandwidth: 10Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: Link
metadata: {name: south-uplink}
spec: {from: switch/south, to: oen/south, bandwidth: 10Gbps, latency: 1ms}
---
apiVersion: rangr.dev/v1alpha1
kind: EdgeApp
metadata: {name: video}
spec:
  dnn: internet                  # as in your subscribers' records
  idleCPU: 100m
  storage: 1G
  template:
    spec:
      containers:
        - {name: video, image: "registry.k8s.io/pause:3.10"}   # a stand-in for your app
---
# Each OEN holds one of these two, and either station can reach both.
apiVersion: rangr.dev/v1alpha1
kind: DemandBatch
metadata: {name: viewers}
spec:
  countsFrom:
    prometheus: metrics          # the operator runs with --endpoint metrics=URL
    query: sum by (tac, dnn) (edge_sessions)
  demands:
    - {name: stadium, count: 10, baseStation: stadium, app: video, cpu: 200m, bandwidth: 20Mbps, maxLatency: 5ms, utility: 6}
    - {name: harbour, count: 10, baseStation: harbour, app: video, cpu: 200m, bandwidth: 20Mbps, maxLatency: 5ms, utility: 5}
