apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: rangr
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: rangr}
  endpoints:
    - {port: metrics, interval: 15s}
