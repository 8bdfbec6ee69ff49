"""Grace for Nodes, the hold after an outage, and backoff for workloads, on a clock that the test turns."""

import math
from types import SimpleNamespace

import pytest

from rangr.formats.manifests.loader import from_objects
from rangr.model.resources.status import OperatorEdgeNodeStatus
from rangr.model.workloads.identity import Workload
from rangr_operator.decide.clock import Clock
from rangr_operator.decide.current.failures import Failures, Stall
from rangr_operator.decide.current.node_health import judge_nodes
from rangr_operator.kube import contact
from rangr_operator.reporting.conditions import from_timestamp, to_timestamp
from rangr_operator.state.cluster import Node
from rangr_operator.state.pods import Pod, Trouble
from tests.networks import oen, star

READY = {"type": "Ready", "status": "True"}
NAMES = ("a", "b", "c")
RESOURCES = from_objects(star(*map(oen, NAMES), replanning={"startDeadline": "100s"}))
UP, DOWN, CORDONED = (Node("", *state, {}, {}, ()) for state in ((True, False), (False, False), (True, True)))


def at(now, timers=()):
    return Clock(now, dict(timers), RESOURCES.network.replanning)


def stall(reason="", available=0):
    return Stall(available, Trouble(reason, ""))


def timeline(*moments, outage_ended=-math.inf):
    """Returns, for each (time, Nodes that are not up, unready pods), the OENs that may not be used, or "held"."""
    timers, outage, results = {}, None, []
    statuses = {name: OperatorEdgeNodeStatus(node_name=name, node_usable=True) for name in NAMES}
    for now, nodes, *unready in moments:
        clock = at(now, timers)
        health = judge_nodes(
            RESOURCES, statuses, dict.fromkeys(NAMES, UP) | nodes, dict(*unready), clock, outage, outage_ended
        )
        timers, outage = clock.started, health.outage
        statuses = {
            name: OperatorEdgeNodeStatus(
                node_name=name,
                node_usable=verdict.usable,
                node_failures=verdict.failures,
                node_usable_at=verdict.usable_at and to_timestamp(verdict.usable_at),
            )
            for name, verdict in health.verdicts.items()
        }
        results.append(
            "held" if health.held else "".join(name for name, verdict in health.verdicts.items() if not verdict.usable)
        )
    return results


def test_a_node_is_given_up_after_its_grace_and_each_blip_starts_anew():
    down = {"a": DOWN}
    assert timeline((0, down), (9, {}), (9.5, down), (19, down), (20, down)) == ["", "", "", "", "a"]


def test_a_node_that_keeps_failing_backs_off_for_longer_each_time_until_that_is_forgotten():
    moments, expected = [], []
    for start, backoff in ((0, 10), (100, 20), (200, 40), (300, 80), (2000, 10)):
        moments += [(start - 1, {}), (start, {"a": DOWN}), (start + 10, {"a": DOWN}), (start + 11, {})]
        moments += [(start + 10 + backoff, {}), (start + 11 + backoff, {})]
        expected += ["", "", "a", "a", "a", ""]
    assert timeline(*moments) == expected


def test_an_uncordoned_node_is_used_at_once():
    assert timeline((0, {"a": CORDONED}), (5, {"a": CORDONED}), (6, {})) == ["", "a", ""]


def test_a_cordon_waits_half_as_long():
    assert timeline(*((now, {"a": CORDONED}) for now in (0, 4, 5))) == ["", "", "a"]


def test_after_an_outage_stragglers_get_time_to_catch_up():
    most, last = {"a": DOWN, "b": DOWN}, {"a": DOWN}
    assert timeline((0, most), (100, most), (110, last), (140, last), (146, last), (157, last)) == ["held"] * 4 + [
        "",
        "a",
    ]


def test_just_after_an_outage_that_was_seen_even_one_unready_node_holds_the_plan(monkeypatch):
    api_contact, clock = contact.Contact(), SimpleNamespace()
    monkeypatch.setattr(contact, "time", clock)
    for now in (-150, 0, 20):
        clock.time = clock.monotonic = lambda now=now: now
        api_contact.note_answer()
    moments = [(5, {}), *((now, {"a": DOWN}) for now in (10, 89, 91, 102))]
    assert timeline(*moments, outage_ended=api_contact.outage_ended) == ["", "held", "held", "", "a"]


def test_a_hold_ends_when_the_outage_turns_out_to_be_real():
    assert timeline(*((now, {"a": DOWN, "b": DOWN}) for now in (0, 899, 901, 912))) == ["held", "held", "", "ab"]


def test_pods_on_a_node_that_is_down_are_no_sign_of_an_outage():
    assert timeline((0, {}, {"a": (3, 3)})) == ["held"]
    assert timeline((0, {"a": DOWN}, {"a": (3, 3)}), (10, {"a": DOWN}, {"a": (3, 3)})) == ["", "a"]


def test_unready_nodes_and_unready_pods_together_are_an_outage():
    assert timeline((0, {"a": DOWN}, {"a": (4, 4), "b": (2, 2), "c": (1, 2)})) == ["held"]


def failed_over(*moments):
    failures, results = Failures(), []
    for now, stalls in moments:
        failures, failed = failures.tracked(stalls, stalls, lambda _: "template", at(now))
        results.append(list(failed))
    return results


def test_a_rollout_that_keeps_progressing_is_no_failure():
    upf, moments = Workload("a"), [(0, 0), (90, 1), (180, 2), (200, 1), (270, 2), (280, 2)]
    assert failed_over(*((now, {upf: stall(available=up)}) for now, up in moments)) == [[]] * 5 + [[upf]]


def test_a_workload_without_trouble_of_its_own_is_only_queueing_while_others_come_up():
    first, second, quiet, broken = (Workload(name) for name in "abcd")
    stalls = dict.fromkeys((first, second, quiet), stall("Starting")) | {broken: stall("ErrImagePull")}
    moments = ((0, ()), (90, (first,)), (180, (first, second)), (280, (first, second, broken)))
    failed = failed_over(
        *((now, {workload: why for workload, why in stalls.items() if workload not in gone}) for now, gone in moments)
    )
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
    assert (pod.resizing, pod.is_deferred) == (resizing, stuck)


def test_backoff_doubles_up_to_a_limit_and_survives_a_restart():
    workload, now, waits = Workload("a", "web"), 0, []
    statuses, stalls = {}, {workload: stall("ImagePullBackOff")}
    for _ in range(6):
        failures = Failures.from_statuses(statuses).released(lambda _: "template", at(now))
        failures, failed = failures.tracked(stalls, stalls, lambda _: "template", at(now))
        assert failed == {}
        failure = failures.tracked(stalls, stalls, lambda _: "template", at(now + 100))[1][workload]
        waits.append(from_timestamp(failure.retry_at) - now - 101)
        statuses, now = {"a": OperatorEdgeNodeStatus(failures=[failure])}, from_timestamp(failure.retry_at)
    assert waits == [100, 200, 400, 800, 1600, 1600]
