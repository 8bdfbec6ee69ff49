# One worker for each OEN of examples/quickstart, with the OEN's name as its Node name.
kind: Cluster
apiVersion: kind.x-k8s.io/v1alpha4
name: rangr
nodes:
  - role: control-plane
    extraPortMappings:
      - {containerPort: 30090, hostPort: 9090, listenAddress: 127.0.0.1}  # Prometheus
      - {containerPort: 30030, hostPort: 3000, listenAddress: 127.0.0.1}  # Grafana
  - role: worker
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: north}
  - role: worker
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: south}
  - role: worker
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: depot}
