"""The write fence, the debounce, the probes and the command line of the operator."""

import os
import subprocess
import threading
import time
from types import SimpleNamespace

import pytest

from hack.toolbox import installed
from rangr_operator import app
from rangr_operator.kube.election import Leadership, NotLeaderError
from rangr_operator.worker import debounced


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


def test_one_edit_waits_a_moment_and_a_stream_waits_for_its_end_but_not_for_ever():
    assert debounced(0, 0, 1) < 0.3
    assert debounced(0, 10, 1000) == 12
    assert debounced(0, 9, 10) < 4
    assert debounced(0, 500, 10**6) == 60


def test_liveness_fails_only_when_something_is_stuck():
    operator = app.Operator(
        SimpleNamespace(namespace="x"), app.Options([], ("", 0), ("", 0), True, 60), threading.Event()
    )
    assert (operator.why_dead(), bool(operator.why_unready())) == (None, True)
    worker = SimpleNamespace(namespace="edge", is_stuck=True)
    operator._dispatcher._workers["edge"] = worker
    assert operator.why_dead() == "the pass over edge is stuck"
    operator._watcher.last_turn -= 1000
    assert operator.why_dead() == "the watches thread has stopped"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (["rangr-operator"], "no cluster to talk to"),
        (["rangr-operator", "--metrics-address", "8080"], "is not HOST:PORT"),
        (["kubectl-rangr", "status"], "no cluster to talk to"),
    ],
)
def test_a_bad_start_exits_2_with_a_message(tmp_path, command, message):
    environment = os.environ | {"KUBECONFIG": str(tmp_path / "absent")}
    done = subprocess.run([installed(command[0]), *command[1:]], env=environment, capture_output=True, text=True)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False)
