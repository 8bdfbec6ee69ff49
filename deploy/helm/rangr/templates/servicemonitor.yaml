{{- if .Values.serviceMonitor }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{ include "rangr.monitoringLabels" . }}
spec:
  selector:
    matchLabels: {{ include "rangr.selector" . }}
  endpoints:
    - {port: metrics, interval: 15s}
{{- end }}
