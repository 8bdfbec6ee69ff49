apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rangr-viewer
  labels:
    app.kubernetes.io/name: rangr
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [rangr.dev]
    resources: [edgenetworks, operatoredgenodes, externaledgenodes, links, edgeapps, demandbatches]
    verbs: [get, list, watch]
---
# Whoever may write an EdgeApp or an EdgeNetwork may run pods in that namespace.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: rangr-editor
  labels:
    app.kubernetes.io/name: rangr
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups: [rangr.dev]
    resources: [edgenetworks, operatoredgenodes, externaledgenodes, links, edgeapps, demandbatches]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
