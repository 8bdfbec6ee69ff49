"""Reading manifests as people save them, and writing them."""
