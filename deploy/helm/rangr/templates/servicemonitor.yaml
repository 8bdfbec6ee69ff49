{{- if .Values.serviceMonitor }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {app.kubernetes.io/name: rangr}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: rangr}
  endpoints:
    - {port: metrics, interval: 15s}
{{- end }}
