# An SMF for each OEN. They run whether or not the OEN is on, and RanGr does not manage them.
apiVersion: v1
kind: ConfigMap
metadata: {name: smf}
data:
  smf.yaml: |
    smf:
      sbi:
        server: [{dev: eth0, port: 7777}]
        client: {nrf: [{uri: "http://nrf:7777"}]}   # your core's NRF
      pfcp: {server: [{dev: eth0}]}                 # no list of UPFs: the replicas join by themselves
      gtpc: {server: [{dev: eth0}]}
      gtpu: {server: [{dev: eth0}]}
      session: [{subnet: 10.45.0.0/16, gateway: 10.45.0.1}]
      dns: [192.0.2.53]                             # a resolver for your UEs
      mtu: 1400
      # The SMF's own profile names a TAC that no station has, so only RanGr's profiles attract sessions.
      info:
        - s_nssai: [{sst: 1, sd: "000001", dnn: [internet]}]
          tai: [{plmn_id: {mcc: "001", mnc: "01"}, tac: 65000}]
---
# Headless, since a ClusterIP in front of an SMF upsets PFCP.
apiVersion: v1
kind: Service
metadata: {name: smf-north}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: smf-north}
  ports:
    - {name: sbi, port: 7777}
    - {name: pfcp, port: 8805, protocol: UDP}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: smf-north}
spec:
  strategy: {type: Recreate}     # its name must never have two addresses
  selector:
    matchLabels: {app.kubernetes.io/name: smf-north}
  template:
    metadata:
      labels: {app.kubernetes.io/name: smf-north}
    spec:
      containers:
        - name: smf
          image: docker.io/gradiant/open5gs:2.7.5
          command: [open5gs-smfd, -c, /etc/smf/smf.yaml]
          volumeMounts:
            - {name: config, mountPath: /etc/smf}
      volumes:
        - {name: config, configMap: {name: smf}}
---
# Headless, since a ClusterIP in front of an SMF upsets PFCP.
apiVersion: v1
kind: Service
metadata: {name: smf-south}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: smf-south}
  ports:
    - {name: sbi, port: 7777}
    - {name: pfcp, port: 8805, protocol: UDP}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: smf-south}
spec:
  strategy: {type: Recreate}     # its name must never have two addresses
  selector:
    matchLabels: {app.kubernetes.io/name: smf-south}
  template:
    metadata:
      labels: {app.kubernetes.io/name: smf-south}
    spec:
      containers:
        - name: smf
          image: docker.io/gradiant/open5gs:2.7.5
          command: [open5gs-smfd, -c, /etc/smf/smf.yaml]
          volumeMounts:
            - {name: config, mountPath: /etc/smf}
      volumes:
        - {name: config, configMap: {name: smf}}
