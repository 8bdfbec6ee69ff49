"""Results of earlier work, so that a live network's cost follows the change and not its size.

A result is used again only while its inputs are equal. Equal is quick to tell, since whatever an
edit has not touched is the very same object as before.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")


class Cache:
    """It holds only the latest of each topic. Nobody may change what went in or what comes out."""

    def __init__(self, keeps: bool = True) -> None:
        self.keeps = keeps
        self._kept: dict[Hashable, Any] = {}

    def one(self, topic: Hashable, inputs: object, work: Callable[[], Result]) -> Result:
        return self.each(topic, {None: inputs}, lambda _: work())[None]

    def each(self, topic: Hashable, inputs: Mapping[Key, object], work: Callable[[Key], Result]) -> dict[Key, Result]:
        old_inputs, old_results = self._kept.get(topic, ({}, {}))
        results = {
            key: old_results[key] if key in old_inputs and _same(old_inputs[key], each) else work(key)
            for key, each in inputs.items()
        }
        self.keep(topic, (inputs, results))
        return results

    def latest(self, topic: Hashable) -> Any:
        """What `keep` was last given, or None."""
        return self._kept.get(topic)

    def keep(self, topic: Hashable, value: object) -> None:
        if self.keeps:
            self._kept[topic] = value


def _same(one: object, other: object) -> bool:
    return one is other or one == other


NO_CACHE = Cache(keeps=False)
"""For work that is done once."""
