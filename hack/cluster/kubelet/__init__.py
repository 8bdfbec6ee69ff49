"""A Node with a real kubelet and containerd, in QEMU under software emulation. It needs root and Debian to build."""
