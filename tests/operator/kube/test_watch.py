"""The watch loop, against a scripted API server."""

import threading
from types import SimpleNamespace

from rangr_operator.kube import watch
from rangr_operator.kube.api import NODES, ApiError
from rangr_operator.observe.nodes import NodeDirectory


def event(kind, version):
    return {"type": kind, "object": {"metadata": {"resourceVersion": version}}}


def test_it_resumes_after_a_timeout_begins_anew_after_an_error_and_reports_a_403(monkeypatch):
    monkeypatch.setattr(watch, "_RETRY_SECONDS", 0)
    answers = [[event("ADDED", "2"), event("BOOKMARK", "3")], ApiError(410, "gone"), [event("DELETED", "9")]]
    listed, heard, stop = iter(("1", "8")), [], threading.Event()

    def answer(path, version, fields, selector):
        heard.append(f"from {version} {fields} {selector}")
        if isinstance(events := answers.pop(0) if answers else ApiError(403, "forbidden"), ApiError):
            raise events
        return events

    api = SimpleNamespace(watch=answer, request=lambda *_, **__: {"metadata": {"resourceVersion": next(listed)}})
    listener = SimpleNamespace(missed=heard.append, changed=lambda plural, body, is_gone: heard.append(is_gone))
    watch.Watch(NODES, labels="a=b", fields="c=d").run(api, listener, stop, on_forbidden=stop.set)
    asked = [f"from {version} c=d a=b" for version in "1389"]
    assert heard == ["nodes", asked[0], False, asked[1], "nodes", asked[2], True, asked[3]]


def test_a_nodes_heartbeat_is_no_change():
    nodes = NodeDirectory(api=None)

    def note(version, is_gone=False, **spec):
        return nodes.note({"metadata": {"name": "n", "uid": "u", "resourceVersion": version}, "spec": spec}, is_gone)

    assert [note(1), note(2), note(3, unschedulable=True), note(4, True, unschedulable=True)] == [1, 0, 1, 1]
    note(5)
    nodes.invalidate()
    assert note(6)
