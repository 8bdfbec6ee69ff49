# kwok plays the kubelets. The label rangr.dev/kwok changes what it does with a Node or a pod:
#   hold: nothing    slow: the pod takes two seconds to start    bad-image: the pod never does
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: {name: node-ready}
spec:
  resourceRef: {apiGroup: v1, kind: Node}
  selector:
    matchExpressions:
      - {key: '.metadata.labels["rangr.dev/kwok"]', operator: DoesNotExist}
      - {key: '.status.conditions.[] | select(.type == "Ready") | .status', operator: NotIn, values: ["True"]}
  next:
    statusTemplate: |
      conditions:
        - {type: Ready, status: "True", reason: KubeletReady, lastHeartbeatTime: {{ Now | Quote }}, lastTransitionTime: {{ Now | Quote }} }
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: {name: pod-ready}
spec:
  resourceRef: {apiGroup: v1, kind: Pod}
  selector:
    matchExpressions:
      - {key: .metadata.deletionTimestamp, operator: DoesNotExist}
      - {key: '.metadata.labels["rangr.dev/kwok"]', operator: NotIn, values: [hold, bad-image]}
      - {key: '.status.conditions.[] | select(.type == "Ready") | .status', operator: NotIn, values: ["True"]}
  delay:
    durationMilliseconds: 0
    durationFrom:
      jq: {expression: 'if .metadata.labels["rangr.dev/kwok"] == "slow" then "2s" else "0s" end'}
  next:
    statusTemplate: |
      phase: Running
      conditions:
        - {type: Ready, status: "True", lastTransitionTime: {{ Now | Quote }} }
      containerStatuses:
      {{- range .spec.containers }}
        - name: {{ .name | Quote }}
          image: {{ .image | Quote }}
          imageID: ""
          ready: true
          resources: {}  # without it the API server takes the kubelet for one that cannot resize
          restartCount: 0
          state: {running: {startedAt: {{ Now | Quote }} } }
      {{- end }}
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: {name: pod-bad-image}
spec:
  resourceRef: {apiGroup: v1, kind: Pod}
  selector:
    matchExpressions:
      - {key: .metadata.deletionTimestamp, operator: DoesNotExist}
      - {key: '.metadata.labels["rangr.dev/kwok"]', operator: In, values: [bad-image]}
      - {key: .status.containerStatuses, operator: DoesNotExist}
  next:
    statusTemplate: |
      containerStatuses:
      {{- range .spec.containers }}
        - name: {{ .name | Quote }}
          image: {{ .image | Quote }}
          imageID: ""
          ready: false
          restartCount: 0
          state: {waiting: {reason: ImagePullBackOff, message: the image cannot be pulled} }
      {{- end }}
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: {name: pod-gone}
spec:
  resourceRef: {apiGroup: v1, kind: Pod}
  selector:
    matchExpressions:
      - {key: .metadata.deletionTimestamp, operator: Exists}
  next:
    delete: true
