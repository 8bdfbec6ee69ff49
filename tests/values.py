"""Values that the command line and the API server must both take or both refuse."""

from rangr.model.resources.kinds import APP, BATCH, LINK, NETWORK, OEN
from tests.networks import app, batch, demand, link, measured, network, oen, steering

G = 10**9

CPU = {
    "750m": 750,
    "32": 32_000,
    32: 32_000,
    0.5: 500,
    "0.5": 500,
    ".5": 500,
    "+1": 1000,
    0: 0,
    "1e3": 10**6,
    "2k": 2 * 10**6,
    "100u": 1,
    0.0001: 1,
    0.07: 70,
}
BAD_CPU = [
    -1,
    "-1",
    "abc",
    "",
    "1 core",
    "1,5",
    "NaN",
    True,
    {},
    {"a": 1},
    [],
    [1],
    "1Ei",
    10**6,
    "1000000",
    "1\n",
    "\u0661",
    "1" * 99,
]
STORAGE = {"250G": 250 * G, "40Gi": 40 * 2**30, "1.5Ti": 3 * 2**39, 0: 0, 1000: 1000, "1e9": G, "500Mi": 500 * 2**20}
BAD_STORAGE = ["250GB", "-1G", "1g", False, "9Ei", 10**15]
BANDWIDTH = {
    "50Mbps": 50 * 10**6,
    "50M": 50 * 10**6,
    "10Gbps": 10 * G,
    "1.5 Gbps": 3 * G // 2,
    "64kbps": 64_000,
    "0bps": 0,
    "1Gbit/s": G,
}
BAD_BANDWIDTH = [50, "50", 0.5, "50MB/s", "50MBps", "50mbps", "50Mi", "-5Mbps", "Mbps", "1000Tbps", True]
LATENCY = {"500us": 500_000, "500µs": 500_000, "1.5ms": 1_500_000, "0ms": 0, "1s": G, "7ns": 7, "2 ms": 2_000_000}
BAD_LATENCY = [5, 0, "5", "5m", "-1ms", "1000s", "fast"]
MONEY = {0: 0, 200: 2_000_000, 51.03: 510_300, 0.00016: 2, 1e11: 10**15}
BAD_MONEY = [-1, "200", True, 1e12]


def _each(values, make):
    return [make(value) for value in values]


def _spec(manifest, **fields):
    return manifest | {"spec": manifest["spec"] | fields}


def _objects(cpu, storage, bandwidth, latency, money):
    return [
        *_each(cpu, lambda value: oen("e", cpu=value)),
        *_each(cpu, lambda value: batch(demand("d", cpu=value))),
        *_each(storage, lambda value: app("a", storage=value)),
        *_each(bandwidth, lambda value: link("bs/a", "bs/b", bandwidth=value)),
        *_each(latency, lambda value: batch(demand("d", latency=value))),
        *_each(money, lambda value: oen("e", cost=value)),
    ]


SCALE = [{"cpu": 1, "bandwidth": "1Gbps"}]
SMFS = ["192.0.2.7:7777", "192.0.2.7", "smf-north.edge.svc:80", "SMF", "[2001:db8::7]:7777", "https://smf.core:443"]
BAD_SMFS = ["", "smf:0", "smf:65536", "999.0.2.7:7777", "192.0.2", "2001:db8::7", "smf/x", "a b", "ftp://smf", 7777]
BAD_STEERING = [
    {"nrf": "http://nrf:7777"},
    {"plmn": {"mcc": 1, "mnc": "01"}},
    {"plmn": {"mcc": "001", "mnc": "1"}},
    {"slice": {"sst": 256}},
    {"slice": {"sst": 1, "sd": "1"}},
    {"trackingAreas": [{"tac": 2**24, "stations": []}]},
    {"trackingAreas": [{"tac": 1, "stations": ["bs/a"]}]},
    {"trackingAreas": [{"tac": 1, "stations": ["a"]}, {"tac": 1, "stations": ["b"]}]},
    {"drainTime": 300},
    {"maxPeers": 4},
]
BAD_SOURCES = [{"query": ""}, {"prometheus": "a b"}, {"interval": 30}, {"headroomPercent": -1}, {"maxCount": 0}]
GOOD = [
    *(oen("e", smf=smf) for smf in SMFS),
    _spec(app("a"), dnn="IMS.mnc001"),
    network(steering=steering({})),
    network(steering=steering({0: ["a", "a"], 2**24 - 1: []}, slice={"sst": 0}, drainTime="0s", maxPeers=512)),
    measured(batch(demand("d")), interval="1s", headroomPercent=2.5, holdDown="0s", maxCount=10),
    oen("e", resources={}),
    oen("e", resources={"memory": "64Gi", "hugepages-1Gi": "0", "nvidia.com/gpu": 2, "pods": 110.0, "cpu": "1500m"}),
    *_objects(CPU, STORAGE, BANDWIDTH, LATENCY, MONEY),
    *_each((1, 2.0, 10**9), lambda count: batch(demand("d", count=count))),
    *_each(("UE_7.a:b", "x" * 63), lambda name: batch(demand(name))),
    batch(),
    batch(demand("d", offloadCost=None)),
    batch(*(demand(f"d{index}") for index in range(2000))),
    network({"scale": SCALE}),
    network(
        solver={"algorithm": "top-k", "refine": "1m30s"},
        routing={"maxHops": 32},
        replanning={"movePenaltyPercent": 2.5},
    ),
    _spec(link("bs/a", "bs/b"), **{"from": "bs/Site_1", "toPosition": {"latitude": -37.8, "longitude": 145}}),
    {"apiVersion": "rangr.dev/v1alpha1", "kind": "ExternalEdgeNode", "metadata": {"name": "bare"}},
]
BAD = [
    *(oen("e", smf=smf) for smf in BAD_SMFS),
    *(_spec(app("a"), dnn=dnn) for dnn in ("", "a_b", "*", "x" * 101)),
    *(network(steering=steering({}) | fields) for fields in BAD_STEERING),
    *(measured(batch(), **source) for source in BAD_SOURCES),
    *_objects(BAD_CPU, BAD_STORAGE, BAD_BANDWIDTH, BAD_LATENCY, BAD_MONEY),
    *_each((0, -1, 1.5, "2", True, 10**9 + 1), lambda count: batch(demand("d", count=count))),
    *_each(("", "a b", "a/b", "=1+1", "<b>", "x" * 64, 7), lambda name: batch(demand(name))),
    *_each(("b", "gnb/b", "bs/", "oen/Big", "bs/a", "bs/" + "x" * 64), lambda end: _spec(link("bs/a", "bs/b"), to=end)),
    *_each((0, 33), lambda hops: network(routing={"maxHops": hops})),
    *_each(("soon", 10, "10"), lambda time: network(solver={"refine": time})),
    *_each(
        ({}, {"spec": {"containers": []}}, {"spec": {"containers": [{"name": "a"}]}}),
        lambda pod: _spec(app("a"), template=pod),
    ),
    batch(demand("d"), demand("d")),
    batch(demand("d", station="bs/b")),
    batch(*(demand(f"d{index}") for index in range(2001))),
    batch(*(demand(f"d{index}", app="a" * 253) for index in range(800))),
    network(solver={"algorithm": "best"}),
    network(replanning={"dropPenaltyPercent": -1}),
    network(paused="yes"),
    network({"scale": SCALE, "maxReplicas": 2}),
    network({"scale": []}),
    network({"maxReplicas": None}),
    network({"maxReplicas": 0}),
    network() | {"metadata": {"name": "other"}},
    oen("e", cpus=1),
    *(oen("e", resources={"memory": amount}) for amount in ("64GB", -1, 0.5, True, {}, "9Ei", 10**15)),
    *(
        oen("e", resources={name: 1})
        for name in ("memroy", "gpu", "Nvidia.com/gpu", "", "limits.cpu", "a/" + "b" * 400)
    ),
    oen("e", resources={f"example.com/r{index}": 1 for index in range(65)}),
    oen("e", resources=["memory"]),
    oen("Big"),
    oen("e", nodeName="Not A Node"),
    *(
        {"apiVersion": "rangr.dev/v1alpha1", "kind": kind.name, "metadata": {"name": "default"}}
        for kind in (NETWORK, OEN, LINK, APP, BATCH)
    ),
]
