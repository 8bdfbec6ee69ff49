apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: rangr-system
resources:
  - grafana.yaml
configMapGenerator:
  - name: grafana
    files:
      - dashboard.json
      - dashboards.yaml
      - datasources.yaml
