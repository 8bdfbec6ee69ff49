# An EdgeNetwork with Open5GS as its UPF; use it in place of the quick start's.
# RanGr passes the template through, adding only its labels, a node affinity and the CPU request.
# The API server accepts the Deployment made from it. The containers were not run by this project.
apiVersion: rangr.dev/v1alpha1
kind: EdgeNetwork
metadata: {name: default}
spec:
  upf:
    cpuPerReplica: "1"           # an assumption: measure your own hardware
    bandwidthPerReplica: 1Gbps
    maxReplicas: 4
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
              - |
                ip tuntap add name ogstun mode tun
                ip address add 10.45.0.1/16 dev ogstun
                ip link set ogstun up
                sysctl -w net.ipv4.ip_forward=1
                iptables -t nat -A POSTROUTING -s 10.45.0.0/16 ! -o ogstun -j MASQUERADE
            securityContext: {privileged: true, runAsUser: 0}
        containers:
          - name: upf
            image: docker.io/gradiant/open5gs:2.7.5
            command: [open5gs-upfd, -c, /etc/upf/upf.yaml]
            ports:
              - {name: pfcp, containerPort: 8805, protocol: UDP}
              - {name: gtp-u, containerPort: 2152, protocol: UDP}
            resources:
              requests: {memory: 256Mi}
            securityContext:
              runAsUser: 0
              capabilities: {add: [NET_ADMIN]}
            volumeMounts:
              - {name: config, mountPath: /etc/upf}
              - {name: tun, mountPath: /dev/net/tun}
        volumes:
          - {name: config, configMap: {name: open5gs-upf}}
          - {name: tun, hostPath: {path: /dev/net/tun, type: CharDevice}}
---
# Each replica is a PFCP peer of its own. An SMF finds them through the headless Service upf-OEN.
apiVersion: v1
kind: ConfigMap
metadata: {name: open5gs-upf}
data:
  upf.yaml: |
    upf:
      pfcp: {server: [{dev: eth0}]}
      gtpu: {server: [{dev: eth0}]}
      session: [{subnet: 10.45.0.0/16, gateway: 10.45.0.1, dev: ogstun}]
