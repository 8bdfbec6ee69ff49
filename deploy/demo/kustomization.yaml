# What `make demo` installs on kind. kind-config.yaml maps the two node ports to loopback.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - ../prometheus
  - ../grafana
patches:
  - target: {kind: Service, name: prometheus}
    patch: |
      - {op: add, path: /spec/type, value: NodePort}
      - {op: add, path: /spec/ports/0/nodePort, value: 30090}
  - target: {kind: Service, name: grafana}
    patch: |
      - {op: add, path: /spec/type, value: NodePort}
      - {op: add, path: /spec/ports/0/nodePort, value: 30030}
  - target: {kind: Deployment, name: rangr}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: "--endpoint=metrics=http://prometheus:9090"}
configMapGenerator:
  - name: prometheus
    namespace: rangr-system
    behavior: merge
    files:
      - day.rules.yaml
