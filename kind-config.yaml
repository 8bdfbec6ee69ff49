# One worker for each OEN of examples/quickstart, with the OEN's name as its Node name.
kind: Cluster
apiVersion: kind.x-k8s.io/v1alpha4
name: rangr
nodes:
  - role: control-plane
    image: &image kindest/node:v1.37.0@sha256:a1ed56cfb0e7b93589bdf97c8cd566405a265939e3620fc4f5de89adff580ae5
    extraPortMappings:  # `make demo` takes another host port where one is in use
      - {containerPort: 30090, hostPort: 9090, listenAddress: 127.0.0.1}  # Prometheus
      - {containerPort: 30030, hostPort: 3000, listenAddress: 127.0.0.1}  # Grafana
  - role: worker
    image: *image
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: north}
  - role: worker
    image: *image
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: south}
  - role: worker
    image: *image
    kubeadmConfigPatches:
      - |
        kind: JoinConfiguration
        nodeRegistration: {name: depot}
