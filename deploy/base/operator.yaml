apiVersion: apps/v1
kind: Deployment
metadata:
  name: rangr
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
  template:
    metadata:
      labels: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
    spec:
      serviceAccountName: rangr
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
      containers:
        - name: operator
          image: rangr:0.1.0
          args:
            - --metrics-address=:8080
            - --health-address=:8081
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
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: rangr
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
spec:
  # Headless, so that a scraper finds both replicas: only the leader has a network's metrics.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rangr
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: rangr, app.kubernetes.io/instance: rangr}
