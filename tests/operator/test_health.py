"""Grace for Nodes, the hold after an outage, and back-off for workloads, on a clock that the test turns."""

import pytest

from rangr.manifests.loader import from_objects
from rangr.resources.status import OperatorEdgeNodeStatus
from rangr.workloads.identity import Workload
from rangr_operator.control.failures import Failures, Stall
from rangr_operator.control.nodes import NodeDirectory, NodeMonitor, NodeState
from rangr_operator.control.observed import Pod
from rangr_operator.reporting.conditions import from_timestamp
from tests.networks import oen, star

READY = {"type": "Ready", "status": "True"}
NAMES = ("a", "b", "c")
RESOURCES = from_objects(star(*map(oen, NAMES)))
UP, DOWN, CORDONED = NodeState(True, False, 8000), NodeState(False, False, 8000), NodeState(True, True, 8000)


def timeline(*moments, **outage):
    """For each (time, Nodes that are not up, pods) the OENs that may not be used, or "held"."""
    monitor, results = NodeMonitor(), []
    statuses = {name: OperatorEdgeNodeStatus(node_name=name, node_usable=True) for name in NAMES}
    for now, nodes, *lapsed in moments:
        health = monitor.assess(RESOURCES, statuses, dict.fromkeys(NAMES, UP) | nodes, dict(*lapsed), now, **outage)
        statuses = {
            name: OperatorEdgeNodeStatus(node_name=name, node_usable=each.usable)
            for name, each in health.verdicts.items()
        }
        results.append(
            "held" if health.held else "".join(name for name, each in health.verdicts.items() if not each.usable)
        )
    return results


def test_a_node_is_given_up_after_its_grace_and_each_blip_starts_anew():
    down = {"a": DOWN}
    assert timeline((0, down), (9, {}), (9.5, down), (19, down), (20, down), (21, {})) == ["", "", "", "", "a", ""]


def test_a_cordon_waits_half_as_long():
    assert timeline(*((now, {"a": CORDONED}) for now in (0, 4, 5))) == ["", "", "a"]


def test_after_an_outage_stragglers_get_time_to_catch_up():
    most, one = {"a": DOWN, "b": DOWN}, {"a": DOWN}
    assert timeline((0, most), (100, most), (110, one), (140, one), (146, one), (157, one)) == ["held"] * 4 + ["", "a"]


def test_just_after_an_outage_that_was_seen_even_one_unready_node_holds_the_plan():
    nodes = NodeDirectory(api=None)
    nodes.note_silence(150, now=0)
    nodes.note_silence(2, now=60)
    moments = [(5, {}), *((now, {"a": DOWN}) for now in (10, 89, 91, 102))]
    assert timeline(*moments, outage_ended=nodes.outage_ended) == ["", "held", "held", "", "a"]


def test_a_hold_ends_when_the_outage_turns_out_to_be_real():
    assert timeline(*((now, {"a": DOWN, "b": DOWN}) for now in (0, 899, 901, 912))) == ["held", "held", "", "ab"]


def test_pods_on_a_node_that_is_down_are_no_sign_of_an_outage():
    assert timeline((0, {}, {"a": (3, 3)})) == ["held"]
    assert timeline((0, {"a": DOWN}, {"a": (3, 3)}), (10, {"a": DOWN}, {"a": (3, 3)})) == ["", "a"]


def test_unready_nodes_and_unready_pods_together_are_an_outage():
    assert timeline((0, {"a": DOWN}, {"a": (4, 4), "b": (2, 2), "c": (1, 2)})) == ["held"]


def test_a_rollout_that_keeps_progressing_is_no_failure():
    failures, upf = Failures({}), Workload("a")
    moments = [(0, 0), (90, 1), (180, 2), (200, 1), (270, 2), (280, 2)]
    failed = [
        bool(failures.track([upf], {upf: Stall(up, "", "")}, lambda _: "template", 100, now)) for now, up in moments
    ]
    assert failed == [False] * 5 + [True]


def test_a_workload_without_trouble_of_its_own_is_only_queueing_while_others_come_up():
    failures, (first, second, quiet, broken) = Failures({}), (Workload(name) for name in "abcd")
    stalls = dict.fromkeys((first, second, quiet), Stall(0, "Starting", "")) | {broken: Stall(0, "ErrImagePull", "")}
    failed = []
    for now, gone in ((0, ()), (90, (first,)), (180, (first, second)), (280, (first, second, broken))):
        left = {workload: stall for workload, stall in stalls.items() if workload not in gone}
        failed.append(list(failures.track(left, left, lambda _: "template", 100, now)))
    assert failed == [[], [], [broken], [quiet]]


@pytest.mark.parametrize(
    ("status", "resizing", "stuck"),
    [
        ({"observedGeneration": 1, "conditions": [READY | {"observedGeneration": 1}]}, True, False),
        ({"observedGeneration": 2, "conditions": [READY | {"observedGeneration": 2}]}, False, False),
        ({"conditions": [READY, {"type": "PodResizePending", "status": "True"}]}, True, True),
        ({"conditions": [READY]}, False, False),
    ],
)
def test_a_resize_counts_once_the_kubelet_has_granted_it(status, resizing, stuck):
    pod = Pod.of({"metadata": {"name": "p", "uid": "1", "generation": 2}, "spec": {"containers": []}, "status": status})
    assert (pod.resizing, pod.resize_stuck) == (resizing, stuck)


def test_back_off_doubles_up_to_a_limit_and_survives_a_restart():
    workload, now, waits = Workload("a", "web"), 0, []
    statuses, stalls = {}, {workload: Stall(0, "ImagePullBackOff", "")}
    for _ in range(6):
        failures = Failures(statuses)
        failures.release(lambda _: "template", now)
        assert failures.track(stalls, stalls, lambda _: "template", 100, now) == {}
        failure = failures.track(stalls, stalls, lambda _: "template", 100, now + 100)[workload]
        waits.append(from_timestamp(failure.retry_at) - now - 101)
        statuses, now = {"a": OperatorEdgeNodeStatus(failures=[failure])}, from_timestamp(failure.retry_at)
    assert waits == [100, 200, 400, 800, 1600, 1600]
