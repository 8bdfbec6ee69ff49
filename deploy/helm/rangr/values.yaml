image:
  repository: rangr
  tag: ""              # the chart's appVersion
imagePullSecrets: []
replicas: 2

# The namespaces to serve, with rights in these alone. Empty: all. They must exist.
namespaces: []

# Only one release in a cluster may own the CRDs and the viewer and editor roles.
# Uninstalling keeps the CRDs, and so every resource and workload.
shared: true

# The Prometheus servers and NRFs that resources may name. The operator calls no other.
#   metrics: {url: "http://prometheus.monitoring:9090"}
#   core:
#     url: https://nrf.core:7777
#     ca: {secret: core-access, key: ca.crt}      # Secrets in the release's namespace; both are optional
#     token: {secret: core-access, key: token}
endpoints: {}

# Both need the Prometheus Operator. The alerts about networks come with the release that is `shared`.
serviceMonitor: false
prometheusRule: false
# For those two. kube-prometheus-stack picks up only what has its own release's name: {release: NAME}.
monitoringLabels: {}

labels: {}             # for the operator's own objects
podLabels: {}
podAnnotations: {}
extraArgs: []
resources:
  requests: {cpu: 100m, memory: 256Mi}
  limits: {memory: 2Gi}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
