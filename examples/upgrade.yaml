# More CPU for the quick start's oen/north, so that it can serve the two rejected headsets.
apiVersion: rangr.dev/v1alpha1
kind: OperatorEdgeNode
metadata: {name: north}
spec: {cpu: "2", storage: 20G, operatingCost: 40}
