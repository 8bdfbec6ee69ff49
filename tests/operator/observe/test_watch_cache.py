"""A watch cache equals the store once the updates have come, in whatever order, and asks for little meanwhile."""

from random import Random

import pytest

from rangr_operator.kube.api import METADATA_LIST, ApiError
from rangr_operator.observe.watch_cache import WatchCache


class Store:
    def __init__(self):
        self.objects, self.version, self.events, self.requests, self.is_down = {}, 0, [], [], False

    def put(self, name):
        self.version += 1
        uid = self.objects[name]["metadata"]["uid"] if name in self.objects else f"uid-{self.version}"
        metadata = {"name": name, "uid": uid, "resourceVersion": str(self.version)}
        self.objects[name] = {"metadata": metadata, "value": self.version}
        self.events.append((self.objects[name], False))
        return self.objects[name]

    def delete(self, name):
        self.version += 1
        metadata = self.objects.pop(name)["metadata"] | {"resourceVersion": str(self.version)}
        self.events.append(({"metadata": metadata}, True))
        return metadata["uid"]

    def pages(self, path, selector, accept=None):
        if self.is_down:
            raise ApiError(503, "down")
        self.requests.append("names" if accept == METADATA_LIST else "all")
        items = [only_metadata(body) if accept else body for body in self.objects.values()]
        return iter([{"metadata": {"resourceVersion": str(self.version)}, "items": items or None}])

    def list(self, path, selector, fields):
        if self.is_down:
            raise ApiError(503, "down")
        self.requests.append("one")
        return iter(filter(None, [self.objects.get(fields.partition("=")[2])]))

    def values(self):
        return [self.objects[name]["value"] for name in sorted(self.objects)]


def only_metadata(body):
    return {"kind": "PartialObjectMetadata", "metadata": body["metadata"]}


def cache_of(store, **options):
    return WatchCache(store, "/things", lambda body, _: body["value"], **options)


@pytest.mark.parametrize("seed", range(60))
def test_through_late_events_own_writes_gaps_and_outages(seed):  # noqa: C901
    random, store, own = Random(seed), Store(), {}
    watch_cache = cache_of(store, are_large=seed % 2)

    def deliver(number):
        for body, is_gone in (store.events.pop(0) for _ in range(min(number, len(store.events)))):
            watch_cache.note(only_metadata(body) if seed % 2 else body, is_gone)

    watch_cache.refresh()
    for _ in range(80):
        name, store.is_down = random.choice("abc"), False
        match random.choice(("put", "put", "delete", "write", "remove", "deliver", "gap", "audit", "outage")):
            case "put":
                own.pop(name, None)
                store.put(name)
            case "delete" if name in store.objects:
                own.pop(name, None)
                store.delete(name)
            case "write":
                own[name] = store.put(name)["value"]
                watch_cache.note(store.objects[name])
            case "remove" if name in own:
                watch_cache.refresh()
                watch_cache.note_deleted(name, store.delete(name))
                gone = own.pop(name)
                watch_cache.refresh()
                assert gone not in watch_cache.items()
            case "deliver":
                deliver(random.randint(1, 4))
            case "gap":
                store.events.clear()
                watch_cache.invalidate()
            case "audit":
                watch_cache.audit()
            case "outage":
                store.is_down = True
        if random.random() < 0.5:
            try:
                watch_cache.refresh()
                assert set(own.values()) <= set(watch_cache.items())
            except ApiError:
                assert store.is_down
    store.is_down = False
    deliver(len(store.events))
    watch_cache.refresh()
    assert watch_cache.items() == store.values()


def test_it_lists_once_and_an_audit_finds_a_deletion_and_a_change_that_no_event_told_of():
    store = Store()
    watch_cache = cache_of(store)
    for name in "abc":
        store.put(name)
    assert watch_cache.refresh()
    watch_cache.note(store.put("a"))
    assert (watch_cache.refresh(), watch_cache.refresh(), store.requests) == (True, False, ["all"])
    store.delete("b")
    store.put("c")
    watch_cache.audit()
    assert watch_cache.refresh()
    assert (watch_cache.items(), store.requests) == (store.values(), ["all", "names", "one"])


@pytest.mark.parametrize("version", [1, 1000])
def test_it_follows_a_store_whose_objects_have_gone_back(version):
    store = Store()
    watch_cache, backup = cache_of(store), {"a": store.put("a")}
    for name in "ab":
        store.put(name)
    watch_cache.refresh()
    store.objects, store.version = backup, version
    watch_cache.invalidate()
    watch_cache.refresh()
    watch_cache.note(store.put("c"))
    assert (watch_cache.refresh(), watch_cache.items()) == (True, [1, version + 1])
