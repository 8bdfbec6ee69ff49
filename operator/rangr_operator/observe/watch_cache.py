"""The objects of one kind, kept current by watch events and by the answers to writes, so that no pass lists them."""

import threading
from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from rangr.base.json_models import Json
from rangr_operator.kube.api import METADATA_LIST, Api, in_parallel

Item = TypeVar("Item")

_FETCHED_ONE_BY_ONE = 20


class _News(NamedTuple):
    version: int
    uid: str
    body: Json | None = None
    """None if it has to be fetched."""
    is_gone: bool = False


class _Known(NamedTuple):
    version: int
    uid: str
    is_deleted: bool = False
    """By a request of ours. What the watch still says of it is out of date."""


def _news_of(body: Json, is_whole: bool = True, is_gone: bool = False) -> _News:
    metadata = body["metadata"]
    return _News(int(metadata["resourceVersion"]), metadata["uid"], body if is_whole else None, is_gone)


class WatchCache(Generic[Item]):
    """Any thread may bring news, and in any order: the higher resourceVersion wins. One thread refreshes and reads."""

    def __init__(
        self,
        api: Api,
        path: str,
        convert: Callable[[Json, Item | None], Item | None],
        selector: str = "",
        are_large: bool = False,
        only_metadata: bool = False,
    ) -> None:
        """`convert` also gets what it made of the last version. Objects that `are_large` are never listed whole."""
        self._api = api
        self._path = path
        self._convert = convert
        self._selector = selector
        self._are_large = are_large
        self._only_metadata = only_metadata
        self._lock = threading.Lock()
        self._news: dict[str, _News] = {}
        self._known: dict[str, _Known] = {}
        self._items: dict[str, Item] = {}
        self._listed_at = 0
        self._is_doubted = True
        self._has_changed = False

    def items(self) -> list[Item]:
        """In order of name, as of the last refresh."""
        return [self._items[name] for name in sorted(self._items)]

    def note(self, body: Json, is_gone: bool = False) -> None:
        """A watch's event, or the answer to a write."""
        is_whole = self._only_metadata or body.get("kind") != "PartialObjectMetadata"
        self._add(body["metadata"]["name"], _news_of(body, is_whole, is_gone))

    def note_written(self, metadata: Json, item: Item) -> None:
        """For a write whose result is known without reading it back."""
        with self._lock:
            self._known[metadata["name"]] = _Known(int(metadata["resourceVersion"]), metadata["uid"])
            self._items[metadata["name"]] = item

    def note_deleted(self, name: str, uid: str) -> None:
        with self._lock:
            if (known := self._known.get(name)) and known.uid == uid:
                self._known[name], self._has_changed = known._replace(is_deleted=True), True
                self._items.pop(name, None)

    def forget(self, name: str) -> None:
        """Until the next audit, if it is still there."""
        self._listed_at = 0
        self._take(name, None)

    def doubt(self) -> None:
        """Events may have been missed, so the next refresh lists."""
        self._is_doubted = True

    def audit(self) -> None:
        """Finds what no event told of. Any thread may run it, so that no pass waits for the list."""
        if not self._is_doubted:
            self._compare(is_whole=False)

    def refresh(self) -> bool:
        """Whether anything has changed."""
        try:
            if self._is_doubted:
                self._start_over()
            self._take_news()
        except BaseException:
            self.doubt()
            raise
        has_changed, self._has_changed = self._has_changed, False
        return has_changed

    def _add(self, name: str, news: _News) -> None:
        with self._lock:
            earlier, known = self._news.get(name), self._known.get(name)
            is_better = earlier is None or (news.version, bool(news.body)) >= (earlier.version, bool(earlier.body))
            if is_better and (known is None or news.version > known.version or news.is_gone):
                self._news[name] = news

    def _start_over(self) -> None:
        with self._lock:
            self._is_doubted, self._news = False, {}
            self._known = {name: each for name, each in self._known.items() if not each.is_deleted}
        version, listed = self._compare(is_whole=not (self._known or self._are_large))
        if any(each.version > listed.get(name, version) for name, each in self._known.items()):  # etcd was restored
            self._known, self._items, self._has_changed = {}, {}, True
            version, _ = self._compare(is_whole=not self._are_large)
        self._listed_at = 0
        self._take_news()
        self._listed_at = version

    def _compare(self, is_whole: bool) -> tuple[int, dict[str, int]]:
        """Lists, and notes what differs. Returns the list's version, and that of each object."""
        listed, version = {}, 0
        for page in self._pages(is_whole):
            version = int(page["metadata"]["resourceVersion"])
            for body in page["items"] or ():
                name, news = body["metadata"]["name"], _news_of(body, is_whole or self._only_metadata)
                listed[name] = news.version
                self._add(name, news)
        with self._lock:
            missing = {name: each for name, each in (self._known | self._news).items() if name not in listed}
        for name, each in missing.items():
            self._add(name, _News(version, each.uid, is_gone=True))
        return version, listed

    def _pages(self, is_whole: bool) -> Iterator[Json]:
        if is_whole and not self._only_metadata:
            return self._api.pages(self._path, self._selector)
        return self._api.pages(self._path, self._selector, METADATA_LIST)

    def _take_news(self) -> None:
        if not self._are_large and len(self._unfetched(dict(self._news))) > _FETCHED_ONE_BY_ONE:
            self._compare(is_whole=True)
        with self._lock:
            news, self._news = self._news, {}
        news = {name: each for name, each in news.items() if self._is_new(name, each)}
        names = self._unfetched(news)
        for name, each in news.items():
            if each.body or each.is_gone:
                self._take(name, None if each.is_gone else each.body)
        in_parallel(lambda name: self._take(name, self._fetch(name)), names)

    def _unfetched(self, news: dict[str, _News]) -> list[str]:
        return [name for name, each in news.items() if not (each.body or each.is_gone) and self._is_new(name, each)]

    def _is_new(self, name: str, news: _News) -> bool:
        known = self._known.get(name)
        if known is None:
            return news.version > self._listed_at and not news.is_gone
        if news.is_gone:
            return news.version >= known.version
        return news.version > known.version and not (known.is_deleted and known.uid == news.uid)

    def _fetch(self, name: str) -> Json | None:
        """As a list, since that is the right which the operator and its viewers have for every kind."""
        return next(self._api.list(self._path, self._selector, fields=f"metadata.name={name}"), None)

    def _take(self, name: str, body: Json | None) -> None:
        item = body and self._convert(body, self._items.get(name))
        with self._lock:
            self._has_changed = True
            self._known.pop(name, None)
            self._items.pop(name, None)
            if body:
                self._known[name] = _Known(*_news_of(body)[:2])
            if item:
                self._items[name] = item
