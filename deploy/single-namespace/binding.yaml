apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rangr-operator
  namespace: edge
  labels: {app.kubernetes.io/name: rangr}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: rangr-operator}
subjects:
  - {kind: ServiceAccount, name: rangr, namespace: rangr-system}
