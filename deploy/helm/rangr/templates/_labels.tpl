{{/* Each gives JSON. RanGr's own labels win over the user's, since its selectors rest on them.
A value may be absent after `helm upgrade --reuse-values`. */}}

{{- define "rangr.labels" -}}
{{ toJson (merge (dict "app.kubernetes.io/name" "rangr") (.Values.labels | default dict)) }}
{{- end }}

{{- define "rangr.selector" -}}
{{ toJson (dict "app.kubernetes.io/name" "rangr" "app.kubernetes.io/instance" .Release.Name) }}
{{- end }}

{{- define "rangr.podLabels" -}}
{{ toJson (merge (include "rangr.selector" . | fromJson) (.Values.podLabels | default dict) (.Values.labels | default dict)) }}
{{- end }}

{{- define "rangr.monitoringLabels" -}}
{{ toJson (merge (include "rangr.selector" . | fromJson) (.Values.monitoringLabels | default dict) (.Values.labels | default dict)) }}
{{- end }}
