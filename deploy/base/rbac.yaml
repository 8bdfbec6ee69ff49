apiVersion: v1
kind: ServiceAccount
metadata:
  name: rangr
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
---
# What the operator needs in each namespace that it serves.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rangr-operator
  labels: {app.kubernetes.io/name: rangr}
rules:
  - apiGroups: [rangr.dev]
    resources: [edgenetworks, operatoredgenodes, externaledgenodes, links, edgeapps, demandbatches]
    verbs: [list, watch]
  - apiGroups: [rangr.dev]
    resources: [demandbatches]
    verbs: [get]
  - apiGroups: [rangr.dev]
    resources:
      - edgenetworks/status
      - operatoredgenodes/status
      - externaledgenodes/status
      - links/status
      - edgeapps/status
      - demandbatches/status
    verbs: [patch]
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [apps]
    resources: [replicasets]
    verbs: [list, delete]
  - apiGroups: [""]
    resources: [services]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [pods/resize]
    verbs: [patch]
  - apiGroups: [""]
    resources: [resourcequotas, limitranges]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: rangr-operator
  labels: {app.kubernetes.io/name: rangr}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: rangr-operator}
subjects:
  - {kind: ServiceAccount, name: rangr, namespace: rangr-system}
---
# Nodes and RuntimeClasses belong to no namespace, so every variant needs this one across the cluster.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rangr-nodes
  labels: {app.kubernetes.io/name: rangr}
rules:
  - apiGroups: [""]
    resources: [nodes]
    verbs: [list, watch]
  - apiGroups: [node.k8s.io]
    resources: [runtimeclasses]
    verbs: [list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: rangr-nodes
  labels: {app.kubernetes.io/name: rangr}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: rangr-nodes}
subjects:
  - {kind: ServiceAccount, name: rangr, namespace: rangr-system}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: rangr-lease
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: rangr-lease
  namespace: rangr-system
  labels: {app.kubernetes.io/name: rangr}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: rangr-lease}
subjects:
  - {kind: ServiceAccount, name: rangr, namespace: rangr-system}
