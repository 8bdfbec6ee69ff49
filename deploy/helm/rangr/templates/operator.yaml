{{- $files := list }}
{{- range $name, $endpoint := .Values.endpoints }}
{{- range $kind := list "ca" "token" }}
{{- with index $endpoint $kind }}
{{- $files = append $files (dict "name" $name "kind" $kind "secret" .secret "key" .key) }}
{{- end }}
{{- end }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{ include "rangr.labels" $ }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{ include "rangr.selector" . }}
  template:
    metadata:
      labels: {{ include "rangr.podLabels" . }}
      {{- with .Values.podAnnotations }}
      annotations: {{ toJson . }}
      {{- end }}
    spec:
      serviceAccountName: {{ .Release.Name }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{ include "rangr.selector" . }}
      {{- range $field := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- with index $.Values $field }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      containers:
        - name: operator
          image: {{ printf "%s:%v" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
          args:
            - --metrics-address=:8080
            - --health-address=:8081
            {{- range .Values.namespaces }}
            - {{ printf "--namespace=%v" . | quote }}
            {{- end }}
            {{- range $name, $endpoint := .Values.endpoints }}
            - {{ printf "--endpoint=%s=%s" $name (required (printf "endpoints.%s.url is required" $name) $endpoint.url) | quote }}
            {{- end }}
            {{- range $files }}
            - {{ printf "--endpoint-%s=%s=/etc/rangr/%s.%s" .kind .name .name .kind | quote }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ . | quote }}
            {{- end }}
          ports:
            - {name: metrics, containerPort: 8080}
            - {name: health, containerPort: 8081}
          terminationMessagePolicy: FallbackToLogsOnError
          startupProbe:  # on a slow Node, Python's imports alone can take minutes
            httpGet: {path: /healthz, port: health}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: health}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: health}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ toJson .Values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
      {{- if $files }}
          volumeMounts:
            - {name: endpoints, mountPath: /etc/rangr, readOnly: true}
      volumes:
        - name: endpoints
          projected:
            sources:
              {{- range $files }}
              - secret:
                  name: {{ required (printf "endpoints.%s.%s.secret is required" .name .kind) .secret | quote }}
                  items:
                    - key: {{ required (printf "endpoints.%s.%s.key is required" .name .kind) .key | quote }}
                      path: {{ printf "%s.%s" .name .kind | quote }}
              {{- end }}
      {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{ toJson (merge (include "rangr.selector" . | fromJson) (.Values.labels | default dict)) }}
spec:
  # Headless, so that a scraper finds both replicas: only the leader has a network's metrics.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{ include "rangr.selector" . }}
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ .Release.Name }}
  namespace: {{ .Release.Namespace }}
  labels: {{ include "rangr.labels" $ }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{ include "rangr.selector" . }}
