"""Small networks for tests, written or drawn from a seed."""

from dataclasses import replace
from pathlib import Path
from random import Random

from rangr.formats.manifests.documents import read_documents
from rangr.formats.manifests.loader import from_objects
from rangr.formats.manifests.text import manifest_files, read_source
from rangr.formats.manifests.writer import manifest, placeholder_template
from rangr.model.capacity import UPF, Limit
from rangr.model.constraints import on_empty_nodes
from rangr.model.problem import build_problem
from rangr.model.resources.kinds import APP, BATCH, EEN, LINK, NETWORK, OEN

ROOT = Path(__file__).resolve().parent.parent
QUICKSTART = ROOT / "examples" / "quickstart"
PAUSE = "registry.k8s.io/pause:3.10"


def read_objects(*paths):
    return [document.value for path in manifest_files(paths) for document in read_documents(read_source(path))]


def template(kwok=None, **spec):
    pod = {"spec": placeholder_template()["spec"] | spec}
    return pod | ({"metadata": {"labels": {"rangr.dev/kwok": kwok}}} if kwok else {})


def network(upf=None, **spec):
    linear = {} if upf and "scale" in upf else {"cpuPerReplica": "1", "bandwidthPerReplica": "1Gbps", "maxReplicas": 4}
    return manifest(NETWORK, "default", {"upf": linear | {"template": template()} | (upf or {}), **spec})


def oen(name, cpu="8", storage="100G", cost=10, **spec):
    return manifest(OEN, name, {"cpu": cpu, "storage": storage, "operatingCost": cost, **spec})


def app(name, idle="500m", storage="10G", pod=None):
    return manifest(APP, name, {"idleCPU": idle, "storage": storage, "template": pod or template()})


def link(one, other, bandwidth="10Gbps", latency="1ms", **spec):
    name = f"{one}--{other}".replace("/", "-")
    return manifest(LINK, name, {"from": one, "to": other, "bandwidth": bandwidth, "latency": latency, **spec})


def demand(name, station="b", app="web", cpu="1", bandwidth="50Mbps", latency="5ms", utility=100, **more):
    fields = {"cpu": cpu, "bandwidth": bandwidth, "maxLatency": latency, "utility": utility}
    return {"name": name, "baseStation": station, "app": app, **fields, **more}


def batch(*demands, name="batch"):
    return manifest(BATCH, name, {"demands": list(demands)})


def star(*oens, demands=(), apps=None, **spec):
    """One station and one switch, with every OEN on the switch and linked to one EEN."""
    names = [body["metadata"]["name"] for body in oens]
    return [
        network(**spec),
        manifest(EEN, "cloud", {}),
        *oens,
        *(apps or [app("web")]),
        link("bs/b", "switch/s"),
        *(link("switch/s", f"oen/{name}") for name in names),
        *(link(f"oen/{name}", "een/cloud") for name in names),
        batch(*demands),
    ]


def steering(areas, **spec):
    """`areas` has the stations of each TAC."""
    listed = [{"tac": tac, "stations": list(stations)} for tac, stations in areas.items()]
    core = {"nrf": "core", "plmn": {"mcc": "001", "mnc": "01"}, "slice": {"sst": 1, "sd": "000001"}}
    return core | {"trackingAreas": listed} | spec


def steered(objects, areas=None, **spec):
    """The objects with steering, and an SMF for each OEN."""
    find(objects, NETWORK, "default")["spec"]["steering"] = steering(areas or {1: ["b"]}, **spec)
    for body in (body for body in objects if body["kind"] == OEN.name):
        body["spec"]["smf"] = f"smf-{body['metadata']['name']}:7777"
    return objects


def steered_at_random(seed, objects):
    """Drawn objects with one area, two, or a station in none; with a shared DNN or not; and an OEN without an SMF."""
    random = Random(seed)
    steered(objects, random.choice(({1: ["b0", "b1"]}, {1: ["b0", "b1"]}, {1: ["b0"], 2: ["b1"]}, {7: ["b1"]})))
    for body in objects:
        if body["kind"] == APP.name and random.random() < 0.6:
            body["spec"]["dnn"] = random.choice(("Shared", "shared"))
        elif body["kind"] == OEN.name and random.random() < 0.15:
            del body["spec"]["smf"]
    return objects


def measured(manifest, query="sessions", **source):
    return manifest | {"spec": manifest["spec"] | {"countsFrom": {"prometheus": "metrics", "query": query} | source}}


def find(objects, kind, name):
    return next(body for body in objects if (body["kind"], body["metadata"]["name"]) == (kind.name, name))


def problem_of(objects, **constraints):
    resources = from_objects(objects)
    return build_problem(resources, replace(on_empty_nodes(resources), **constraints))


def requesting(*others, init=(), **resources):
    """A template whose first container has these resources, beside other containers with theirs."""
    containers = [
        {"name": f"other-{index}" if index else "main", "image": PAUSE, "resources": given}
        for index, given in enumerate((resources, *others))
    ]
    starters = [{"name": f"init-{index}", "image": PAUSE} | container for index, container in enumerate(init)]
    return template(containers=containers, **({"initContainers": starters} if starters else {}))


def with_limits(seed, objects):
    """The problem of drawn objects, with awkward pods and with limits of every kind."""
    random = Random(seed)
    pick = random.choice

    def pod():
        init = pick(([], [], [{"resources": {"requests": {"cpu": pick(("1500m", 3))}}}]))
        sidecars = pick(([], [], [{"requests": {"cpu": "300m"}, "limits": {"cpu": "400m"}}]))
        body = requesting(
            *sidecars, init=init, requests={"memory": f"{pick((0, 1, 2))}Gi"}, limits={"cpu": pick((1, 2))}
        )
        body["spec"]["containers"][0]["ports"] = pick(([], [], [{"containerPort": 80, "hostPort": 80}]))
        body["spec"]["overhead"] = pick(({}, {"cpu": "100m"}))
        return body

    for body in objects:
        if body["kind"] in (NETWORK.name, APP.name):
            body["spec"].get("upf", body["spec"])["template"] = pod()
        elif body["kind"] == OEN.name:
            body["spec"] |= {"cpu": pick((4, 7, 9)), "resources": pick(({}, {"memory": "3Gi"}, {"pods": 3}))}
    oens = tuple(sorted(from_objects(objects).oens))
    limits = [
        Limit("cpu", pick((3500, 6000, 9000)), oens, "Quota", "all"),
        Limit("limits.cpu", pick((5000, 9000)), oens, "Quota", "all"),
        Limit("pods", pick((2, 4)), oens, "Quota", "some", (UPF, "a0")),
        Limit("memory", 5 * 2**30, oens[:2], "Node", "shared"),
        Limit("cpu", 2000, oens[:1], "PodSize", apps=("a1",)),
    ]
    chosen = [limit for limit in limits if random.random() < 0.4]
    return problem_of(objects, limits=(*on_empty_nodes(from_objects(objects)).limits, *chosen))


def drawn(seed, demands=12, oens=3, most_count=4, switches=4):
    """Awkward on purpose: zeros, one-way and thin links, a UPF table in any order, several EENs or none."""
    random = Random(seed)
    pick = random.choice
    oen_names = [f"e{index}" for index in range(random.randint(1, oens))]
    eens = [f"x{index}" for index in range(pick((0, 1, 1, 2)))]
    forwarders = ["bs/b0", "bs/b1", *(f"switch/s{index}" for index in range(random.randint(1, switches)))]
    pairs = {(one, pick(forwarders)) for one in forwarders * 2}
    pairs |= {(pick(forwarders), f"oen/{name}") for name in oen_names * 2}
    pairs |= {(f"oen/{name}", f"een/{een}") for name in oen_names for een in eens if random.random() < 0.8}
    pairs |= {(f"oen/{oen_names[0]}", f"oen/{oen_names[-1]}")}
    links = [
        link(
            *ends,
            f"{pick((0, 60, 100, 250, 1000, 1000))}Mbps",
            f"{pick((0, 1, 1, 2))}ms",
            bidirectional=random.random() < 0.85,
        )
        for ends in sorted(pairs)
        if ends[0] != ends[1] and (ends[::-1] not in pairs or ends < ends[::-1])
    ]
    scale = [
        {"cpu": pick((0, 0.5, 1, 2)), "bandwidth": f"{pick((50, 100, 200, 400))}Mbps"} for _ in range(pick((1, 2, 3)))
    ]
    wanted = [
        demand(
            f"d{index}",
            pick(("b0", "b1")),
            pick(("a0", "a1", "a2")),
            pick((0, "300m", 1, "1500m", 2)),
            f"{pick((0, 10, 40, 40, 90))}Mbps",
            f"{pick((1, 3, 5, 9))}ms",
            pick((0, 7.5, 20, 33.3333, 60)),
            count=pick((1, 1, most_count)),
            **pick(({}, {"offloadCost": pick((0, 5, 25))})),
        )
        for index in range(demands)
    ]
    return [
        network({"scale": scale}, routing={"maxHops": pick((2, 3, 4, 6))}),
        *(
            oen(
                name,
                pick((0, 2, 4, 4, 7)),
                pick(("10G", "30G")),
                pick((0, 10, 45)),
                unschedulable=random.random() < 0.1,
            )
            for name in oen_names
        ),
        *(manifest(EEN, name, {}) for name in eens),
        *(app(f"a{index}", pick((0, "250m", 1)), pick((0, "10G", "20G"))) for index in range(3)),
        *links,
        batch(*wanted[::2], name="one"),
        batch(*wanted[1::2], name="two"),
    ]
