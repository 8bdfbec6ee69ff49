"""The API server and the command line take and refuse the same values."""

import json
from random import Random

import pytest

from rangr import InputError
from rangr.base import limits
from rangr.formats.manifests.loader import load_changes
from rangr.model.plans import Assignment
from rangr.model.resources.kinds import BATCH, KINDS
from rangr_operator.act.writer import Writer
from rangr_operator.decide.status.statuses import set_status
from rangr_operator.kube.api import ApiError, Resource
from rangr_operator.observe.observer import Observer
from rangr_operator.reporting.assignments import OBJECT_BYTES, write_assignments
from rangr_operator.reporting.conditions import Verdict
from tests.networks import batch, demand, link, network, oen
from tests.values import BAD, GOOD


def server_complaint(cluster, manifest):
    path = Resource.of(KINDS[manifest["kind"]]).path("default")
    try:
        cluster.api.request("POST", f"{path}?dryRun=All&fieldValidation=Strict", manifest)
    except ApiError as error:
        assert error.status in (400, 422)
        return str(error)
    return None


def command_complaint(tmp_path, manifest):
    (tmp_path / "one.json").write_text(json.dumps(manifest))
    try:
        load_changes([tmp_path / "one.json"])
    except InputError as error:
        return str(error)
    return None


@pytest.mark.parametrize(("manifests", "refused"), [(GOOD, False), (BAD, True)], ids=["good", "bad"])
def test_both_agree(cluster, tmp_path, manifests, refused):
    verdicts = [
        (server_complaint(cluster, body), command_complaint(tmp_path, body), str(body)[40:300]) for body in manifests
    ]
    assert [verdict for verdict in verdicts if (bool(verdict[0]), bool(verdict[1])) != (refused, refused)] == []


@pytest.mark.parametrize(
    ("manifest", "advice"),
    [
        (link("bs/a", "bs/b", bandwidth=50), "such as 50Mbps"),
        (link("bs/a", "bs/b", bandwidth="50MB"), "such as 50Mbps"),
        (link("bs/a", "bs/b", latency="5"), "such as 500us"),
        (link("bs/a", "gnb/b"), "write bs/NAME"),
        (oen("e", cpu="lots"), "write cores such as 2, 0.5 or 750m"),
        (batch(demand("d"), demand("d")), "a name of its own"),
        (network() | {"metadata": {"name": "mine"}}, "must be named default"),
        (network({"maxReplicas": None}), "maxReplicas"),
    ],
)
def test_the_server_says_what_to_do(cluster, manifest, advice):
    assert advice in server_complaint(cluster, manifest)


@pytest.mark.parametrize("switches", [40, 50_000])
def test_the_largest_batch_with_its_largest_status_fits_in_etcd(new_network, switches):
    live, padding = new_network(), "0" * 10
    longest = {
        "cpu": f"123456.{padding}1234567",
        "bandwidth": f"123456789.{padding[3:]}Mbit/s",
        "latency": f"123456.{padding}12345ms",
    }
    money = {"utility": 12345678901.123457, "offloadCost": 12345678901.123457, "count": limits.COUNT}
    demands = [
        demand(f"{index:063}", "b" * 20, "a" * 17, **longest, **money) for index in range(limits.DEMANDS_PER_BATCH)
    ]
    live.put([batch(*demands)])
    random = Random(0)
    stops = [f"switch/{random.getrandbits(252):063x}" for _ in range(switches)]
    entries = [
        Assignment(
            "batch", wanted["name"], limits.COUNT, "Local", "e" * 253, tuple(random.sample(stops, limits.HOPS + 1))
        )
        for wanted in demands
    ]
    observer = Observer(live.api, live.namespace, None, None)
    (stored,) = observer.snapshot(None).of(BATCH)
    fields = write_assignments(entries, OBJECT_BYTES - stored.size)
    Writer(live.api, live.namespace, observer.watch_caches, bool).write(
        set_status(stored, fields, {"Ready": Verdict(True, "Planned", "m" * 9999)}, 0)
    )
    read = Observer(live.api, live.namespace, None, None).snapshot(None).published_plan.assignments
    omitted = live.status(BATCH, "batch").get("omittedAssignments", 0)
    assert read == entries[: len(entries) - omitted]
    assert bool(omitted) == (switches > 40)
