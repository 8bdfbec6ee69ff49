{{- if .Values.prometheusRule }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{ include "rangr.monitoringLabels" . }}
spec:
  groups:
    # It names the release, so it fires also if Prometheus has never scraped that.
    - name: {{ printf "rangr-%s-%s" .Release.Namespace .Release.Name | quote }}
      rules:
        - alert: RangrReleaseWithoutLeader
          expr: {{ printf "absent(rangr_leader{namespace=%q, job=%q} == 1)" .Release.Namespace .Release.Name | quote }}
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: {{ printf "No operator of the release %s is leading, or it is not being scraped." .Release.Name | quote }}
    {{- if .Values.shared }}
    {{- range (.Files.Get "files/alerts.yaml" | fromYaml).groups }}
    - {{ toJson . }}
    {{- end }}
    {{- end }}
{{- end }}
