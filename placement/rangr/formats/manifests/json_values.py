"""Parses JSON values in a row by the rules for YAML: no duplicate key, no null in a mapping, and a limit on depth."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from rangr.base import limits
from rangr.base.errors import InputError
from rangr.formats.manifests.text import Source

_SPACE = re.compile(r"\s*")
_SPACE_BEFORE_A_COLON = re.compile(r'"\s+:')


class NotJsonError(Exception):
    """The text is not JSON, and is left to the YAML parser."""


class _Statistics(NamedTuple):
    depth: int
    keys: int
    has_nulls: bool


def json_values(source: Source) -> Iterator[Any]:
    text = source.text
    quick, careful = json.JSONDecoder(), json.JSONDecoder(object_pairs_hook=_mapping)
    first = start = _after_space(text, 0)
    if not text.startswith(("{", "["), start):
        raise NotJsonError

    def decode(decoder: json.JSONDecoder) -> tuple[Any, int]:
        try:
            return decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            if start == first or not text.startswith(("{", "["), start):
                raise NotJsonError from None
            # YAML cannot have two values in a row, so its reader would blame the second.
            line = text.count("\n", 0, getattr(error, "pos", start)) + 1
            raise InputError(f"{source.name}:{line}: not valid JSON: {getattr(error, 'msg', error)}") from None

    while start < len(text):
        value, end = decode(quick)
        statistics = _statistics(value)
        if statistics.depth > limits.NESTING:
            raise InputError(f"{source.name}: nested deeper than the limit of {limits.NESTING} levels")
        # If the text has as many keys as the value, none is there twice.
        has_same_keys = statistics.keys == text.count('":', start, end)
        if statistics.has_nulls or not has_same_keys or _SPACE_BEFORE_A_COLON.search(text, start, end):
            del value
            value, end = decode(careful)
        yield value
        start = _after_space(text, end)


def without_nulls(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


def _after_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError(f"duplicate key {Counter(key for key, _ in pairs).most_common(1)[0][0][:60]}")
    return fields if None not in fields.values() else without_nulls(fields)


def _statistics(value: Any) -> _Statistics:
    """Measures a value level by level, with no step in Python for the last level, which has nearly all its values."""
    depth, keys, has_nulls, level = 0, 0, False, [value]
    while True:
        kinds = set(map(type, level))
        has_nulls = has_nulls or type(None) in kinds
        if kinds.isdisjoint((dict, list)):
            return _Statistics(depth, keys, has_nulls)
        mappings = [item for item in level if type(item) is dict]
        lists = [item for item in level if type(item) is list] if list in kinds else []
        depth, keys = depth + 1, keys + sum(map(len, mappings))
        level = list(chain(chain.from_iterable(map(dict.values, mappings)), *lists))
