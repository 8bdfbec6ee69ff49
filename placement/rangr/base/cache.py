"""A cache of earlier results, so that the cost of planning a live network follows the change and not its size.

A result is reused only while its inputs are equal. Comparing them is quick, since whatever an
edit has not touched is the very same object as before.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")


class Cache:
    """A cache that holds the latest results of each topic. Callers must not mutate the inputs or the results."""

    def __init__(self, keeps: bool = True) -> None:
        self.keeps = keeps
        self._kept: dict[Hashable, Any] = {}

    def compute(self, topic: Hashable, inputs: object, work: Callable[[], Result]) -> Result:
        """Returns the result of `work`, which is called only if the inputs differ from the topic's last."""
        return self.compute_each(topic, {None: inputs}, lambda _: work())[None]

    def compute_each(
        self, topic: Hashable, inputs: Mapping[Key, object], work: Callable[[Key], Result]
    ) -> dict[Key, Result]:
        """Returns the result of `work` for each key. It is called only for the keys whose inputs are new or differ."""
        old_inputs, old_results = self._kept.get(topic, ({}, {}))
        results = {
            key: old_results[key] if key in old_inputs and _same(old_inputs[key], new_input) else work(key)
            for key, new_input in inputs.items()
        }
        self.keep(topic, (inputs, results))
        return results

    def latest(self, topic: Hashable) -> Any:
        """Returns what `keep` was last given for the topic, or None."""
        return self._kept.get(topic)

    def keep(self, topic: Hashable, value: object) -> None:
        if self.keeps:
            self._kept[topic] = value


def _same(old: object, new: object) -> bool:
    return old is new or old == new


NO_CACHE = Cache(keeps=False)
"""A cache that keeps nothing, for work that is done once."""
