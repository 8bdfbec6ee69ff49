apiVersion: v1
kind: Namespace
metadata:
  name: rangr-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
