# The first process of the machine. /node holds its settings, and the third disk its images.
set -eu
export PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
name=$(cat /node/name)

mount -t cgroup2 cgroup2 /sys/fs/cgroup
mkdir -p /dev/shm /etc/cni/net.d /etc/containerd /var/lib/containerd
mount /dev/vdc /var/lib/containerd
mount -t tmpfs tmpfs /dev/shm
mount --make-rshared /
modprobe -a overlay bridge veth virtio_net
hostname "$name"
tr -d - </proc/sys/kernel/random/uuid >/etc/machine-id
: >/etc/resolv.conf

ip link set lo up
card=$(ls /sys/class/net | grep -v '^lo$' | head -n 1)
ip link set "$card" up
ip address add 10.0.2.15/24 dev "$card"
ip route add default via 10.0.2.2
sysctl -qw net.ipv4.ip_forward=1
# In place of kube-proxy, for the one Service that a pod needs: the API server's.
iptables -t nat -A PREROUTING -d 10.96.0.1 -p tcp --dport 443 -j DNAT --to-destination 10.0.2.100:6443
iptables -t nat -A POSTROUTING -o "$card" -j MASQUERADE

cp /node/cni.json /etc/cni/net.d/bridge.conflist
containerd --config /node/containerd.toml --log-level warn &
until [ -S /run/containerd/containerd.sock ]; do sleep 0.2; done
kubelet --config=/node/kubelet.json --kubeconfig=/node/kubeconfig --node-labels="$(cat /node/labels)" &
wait
