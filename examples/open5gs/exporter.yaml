# Serves edge_sessions{tac, dnn} on port 8080. Have your Prometheus scrape it.
apiVersion: apps/v1
kind: Deployment
metadata: {name: rangr-exporter}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: rangr-exporter}
  strategy: {type: Recreate}     # two at once would count each session twice
  template:
    metadata:
      labels: {app.kubernetes.io/name: rangr-exporter}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      automountServiceAccountToken: false
      containers:
        - name: exporter
          image: rangr:0.1.0     # the operator's image
          command: [rangr-exporter, "--amf=http://amf:9090"]   # the metrics server of your AMF, 2.7.7 or later
          ports:
            - {name: metrics, containerPort: 8080}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
