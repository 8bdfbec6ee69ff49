# The operator with a Prometheus that scrapes it. base/ is the operator alone.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - base
  - prometheus
