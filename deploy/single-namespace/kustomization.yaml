# The operator with rights in one namespace only. Put yours in place of `edge`, here and in binding.yaml.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - binding.yaml
patches:
  - patch: |
      $patch: delete
      apiVersion: rbac.authorization.k8s.io/v1
      kind: ClusterRoleBinding
      metadata: {name: rangr-operator}
  - target: {kind: Deployment, name: rangr}
    patch: |
      - {op: add, path: /spec/template/spec/containers/0/args/-, value: --namespace=edge}
