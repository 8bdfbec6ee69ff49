apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rangr-system
resources:
  - prometheus.yaml
configMapGenerator:
  - name: prometheus
    files:
      - config.yaml
      - alerts.yaml
