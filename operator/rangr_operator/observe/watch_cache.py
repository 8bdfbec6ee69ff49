"""The objects of one kind, kept current by watch events and the answers to writes, so that no reconcile lists them."""

import threading
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from rangr.base.json_models import Json
from rangr_operator.kube.api import METADATA_LIST, Api, in_parallel

Item = TypeVar("Item")

_FETCHED_ONE_BY_ONE = 20


class _Update(NamedTuple):
    version: int
    uid: str
    body: Json | None = None
    """The whole object, or None if it has to be fetched."""
    is_gone: bool = False


class _KnownVersion(NamedTuple):
    version: int
    uid: str
    is_deleted: bool = False
    """Whether the operator has deleted it. What the watch still says of it is then out of date."""


def _update_of(body: Json, is_whole: bool = True, is_gone: bool = False) -> _Update:
    metadata = body["metadata"]
    return _Update(int(metadata["resourceVersion"]), metadata["uid"], body if is_whole else None, is_gone)


class WatchCache(Generic[Item]):
    """A cache that any thread may update, in any order: the higher resourceVersion wins. One thread reads it."""

    def __init__(
        self,
        api: Api,
        path: str,
        convert: Callable[[Json, Item | None], Item | None],
        selector: str = "",
        are_large: bool = False,
        only_metadata: bool = False,
    ) -> None:
        """Stores what `convert` makes of a body and the last item. Objects that `are_large` are never listed whole."""
        self._api = api
        self._path = path
        self._convert = convert
        self._selector = selector
        self._are_large = are_large
        self._only_metadata = only_metadata
        self._lock = threading.Lock()
        self._pending: dict[str, _Update] = {}
        self._known: dict[str, _KnownVersion] = {}
        self._items: dict[str, Item] = {}
        self._listed_at = 0
        self._must_list = True
        self._has_changed = False

    def items(self) -> list[Item]:
        """Returns the items in order of name, as of the last refresh."""
        return [self._items[name] for name in sorted(self._items)]

    def note(self, body: Json, is_gone: bool = False) -> None:
        """Queues a watch event, or the answer to a write, for the next refresh."""
        is_whole = self._only_metadata or body.get("kind") != "PartialObjectMetadata"
        self._add(body["metadata"]["name"], _update_of(body, is_whole, is_gone))

    def note_written(self, metadata: Json, item: Item) -> None:
        """Stores the result of a write that is known without reading it back."""
        with self._lock:
            self._known[metadata["name"]] = _KnownVersion(int(metadata["resourceVersion"]), metadata["uid"])
            self._items[metadata["name"]] = item

    def note_deleted(self, name: str, uid: str) -> None:
        with self._lock:
            if (known := self._known.get(name)) and known.uid == uid:
                self._known[name], self._has_changed = known._replace(is_deleted=True), True
                self._items.pop(name, None)

    def forget(self, name: str) -> None:
        """Drops an object until the next audit, which brings it back if it is still there."""
        self._listed_at = 0
        self._take(name, None)

    def invalidate(self) -> None:
        """Makes the next refresh list, because events may have been missed."""
        self._must_list = True

    def audit(self) -> None:
        """Finds the changes that no event told of. Any thread may run it, so that no reconcile waits for the list."""
        if not self._must_list:
            self._compare(is_whole=False)

    def refresh(self) -> bool:
        """Applies the queued updates, and returns whether anything has changed. Only the reading thread may call it."""
        try:
            if self._must_list:
                self._relist()
            self._apply_pending()
        except BaseException:
            self.invalidate()
            raise
        has_changed, self._has_changed = self._has_changed, False
        return has_changed

    def _add(self, name: str, update: _Update) -> None:
        with self._lock:
            earlier, known = self._pending.get(name), self._known.get(name)
            is_better = earlier is None or (update.version, bool(update.body)) >= (earlier.version, bool(earlier.body))
            if is_better and (known is None or update.version > known.version or update.is_gone):
                self._pending[name] = update

    def _relist(self) -> None:
        with self._lock:
            self._must_list, self._pending = False, {}
            self._known = {name: known for name, known in self._known.items() if not known.is_deleted}
        version, listed = self._compare(is_whole=not (self._known or self._are_large))
        if any(known.version > listed.get(name, version) for name, known in self._known.items()):  # etcd was restored
            self._known, self._items, self._has_changed = {}, {}, True
            version, _ = self._compare(is_whole=not self._are_large)
        self._listed_at = 0
        self._apply_pending()
        self._listed_at = version

    def _compare(self, is_whole: bool) -> tuple[int, dict[str, int]]:
        """Lists the objects and queues what differs. Returns the list's version, and that of each object."""
        listed, version = {}, 0
        for page in self._pages(is_whole):
            version = int(page["metadata"]["resourceVersion"])
            for body in page["items"] or ():
                name, update = body["metadata"]["name"], _update_of(body, is_whole or self._only_metadata)
                listed[name] = update.version
                self._add(name, update)
        with self._lock:
            missing = {name: last.uid for name, last in (self._known | self._pending).items() if name not in listed}
        for name, uid in missing.items():
            self._add(name, _Update(version, uid, is_gone=True))
        return version, listed

    def _pages(self, is_whole: bool) -> Iterator[Json]:
        if is_whole and not self._only_metadata:
            return self._api.pages(self._path, self._selector)
        return self._api.pages(self._path, self._selector, METADATA_LIST)

    def _apply_pending(self) -> None:
        if not self._are_large and len(self._unfetched(dict(self._pending))) > _FETCHED_ONE_BY_ONE:
            self._compare(is_whole=True)
        with self._lock:
            updates, self._pending = self._pending, {}
        updates = {name: update for name, update in updates.items() if self._is_new(name, update)}
        names = self._unfetched(updates)
        for name, update in updates.items():
            if update.body or update.is_gone:
                self._take(name, None if update.is_gone else update.body)
        in_parallel(lambda name: self._take(name, self._fetch(name)), names)

    def _unfetched(self, updates: dict[str, _Update]) -> list[str]:
        without_body = (name for name, update in updates.items() if not (update.body or update.is_gone))
        return [name for name in without_body if self._is_new(name, updates[name])]

    def _is_new(self, name: str, update: _Update) -> bool:
        known = self._known.get(name)
        if known is None:
            return update.version > self._listed_at and not update.is_gone
        if update.is_gone:
            return update.version >= known.version
        return update.version > known.version and not (known.is_deleted and known.uid == update.uid)

    def _fetch(self, name: str) -> Json | None:
        """Fetches one object by a list, since the operator and its viewers have that right for every kind."""
        return next(self._api.list(self._path, self._selector, fields=f"metadata.name={name}"), None)

    def _take(self, name: str, body: Json | None) -> None:
        item = self._convert(body, self._items.get(name)) if body else None
        with self._lock:
            self._has_changed = True
            self._known.pop(name, None)
            self._items.pop(name, None)
            if body:
                self._known[name] = _KnownVersion(*_update_of(body)[:2])
            if item:
                self._items[name] = item
