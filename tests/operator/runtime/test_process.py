"""The write fence, the debounce, the probes and the command line of the operator."""

import math
import os
import subprocess
import threading
import time
from itertools import pairwise
from types import SimpleNamespace

import pytest

from hack.cluster.processes import free_port
from hack.cluster.services import fetch
from hack.tools.toolbox import installed
from rangr_operator.kube.election import Leadership, NotLeaderError
from rangr_operator.runtime import app, probes
from rangr_operator.runtime.debounce import Debounce
from rangr_operator.state.snapshot import SpecChange


def test_a_write_decided_in_an_earlier_term_is_refused():
    leadership = Leadership()
    leadership.extend(time.monotonic() + 100)
    term = leadership.term
    with leadership.permit(term) as seconds:
        assert 0 < seconds <= 100
        assert not leadership.wait_for_writes(0)
    leadership.extend(time.monotonic() - 1)
    leadership.extend(time.monotonic() + 100)
    with pytest.raises(NotLeaderError), leadership.permit(term):
        pass


def reconcile_starts(has_demands, edits, gap):
    debounce, starts = Debounce(has_demands=has_demands), []
    for index in range(edits + 1):
        now = index * gap if index < edits else math.inf
        if (start := debounce.next_start()) < now:
            starts.append(start)
            debounce.begin()
            debounce.end(0, start)
        debounce.note_change(SpecChange(str(index), 1), now)
    return starts


def test_one_edit_waits_a_moment_and_a_stream_only_if_there_were_no_demands_yet():
    assert reconcile_starts(True, 1, 1) == [0.22]
    assert reconcile_starts(False, 9000, 0.015) == [8999 * 0.015 + 2]
    assert reconcile_starts(False, 100_000, 0.015)[0] == 600
    starts = reconcile_starts(True, 400, 0.05)
    assert (starts[0], max(later - earlier for earlier, later in pairwise(starts)) < 0.3) == (2, True)


def test_a_stream_of_new_objects_does_not_hold_up_a_first_start():
    debounce = Debounce()
    debounce.end(awaited=2, now=0)
    for index in range(1000):
        debounce.note_change(SpecChange(str(index), 1), index / 100)
    assert debounce.next_start() == 2


@pytest.mark.parametrize("host", ["127.0.0.1", "[::1]"])
def test_an_address_without_a_host_is_served_on_ipv4_and_ipv6(host):
    port = free_port()
    probes.serve(("", port), {"/healthz": probes.probe(lambda: None)})
    assert fetch(f"http://{host}:{port}/healthz") == (200, "ok\n")


def test_liveness_fails_only_when_something_is_stuck():
    operator = app.Operator(
        SimpleNamespace(namespace="x"), app.OperatorOptions([], ("", 0), ("", 0), True, 60), threading.Event()
    )
    assert (operator.why_dead(), bool(operator.why_unready())) == (None, True)
    worker = SimpleNamespace(namespace="edge", is_stuck=True)
    operator._dispatcher._workers["edge"] = worker
    assert operator.why_dead() == "the reconcile of edge is stuck"
    operator._watcher.last_tick -= 1000
    assert operator.why_dead() == "the watches thread has stopped"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["rangr-operator"], "no cluster to talk to"),
        (["rangr-operator", "--metrics-address", "8080"], "is not HOST:PORT"),
        (["kubectl-rangr", "status"], "no cluster to talk to"),
    ],
)
@pytest.mark.slow
def test_a_bad_start_exits_2_with_a_message(tmp_path, command, message):
    environment = os.environ | {"KUBECONFIG": str(tmp_path / "absent")}
    done = subprocess.run([installed(command[0]), *command[1:]], env=environment, capture_output=True, text=True)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)
