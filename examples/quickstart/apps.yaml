# An app runs only on the OENs that serve its demands. Its pod gets idleCPU plus their CPU.
apiVersion: rangr.dev/v1alpha1
kind: EdgeApp
metadata: {name: ar}
spec:
  idleCPU: 100m
  storage: 8G
  template:
    spec:
      containers:
        - {name: ar, image: "registry.k8s.io/pause:3.10"}
---
apiVersion: rangr.dev/v1alpha1
kind: EdgeApp
metadata: {name: video}
spec:
  idleCPU: 50m
  storage: 10G
  template:
    spec:
      containers:
        - name: video
          image: registry.k8s.io/pause:3.10
          ports:                 # an app that declares ports also gets a Service
            - {name: rtsp, containerPort: 8554}
