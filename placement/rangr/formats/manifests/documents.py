"""Parses YAML and JSON text into plain values, within the limits.

Values are built straight from libyaml's events. That is several times quicker than PyYAML's
constructors, and it sees what they hide: duplicate keys, depth and the size behind an alias.
A null in a mapping counts as an absent field, as it does for the API server.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import yaml

from rangr.base import limits
from rangr.base.errors import InputError, shown
from rangr.formats.manifests import scalars
from rangr.formats.manifests.json_values import NotJsonError, json_values, without_nulls
from rangr.formats.manifests.text import Source

_MERGE = "<<"
_COLON = re.compile(r"\s*:")
_STRING_TAGS = ("!", "tag:yaml.org,2002:str")


@dataclass(frozen=True)
class Document:
    """The value of one YAML document or top-level JSON value, with where it came from."""

    source: Source
    index: int
    value: Any

    def place(self, path: Sequence[str | int] = ()) -> str:
        """Returns the `file:line` of a field, or of the nearest value around it. It is slow, and only for errors."""
        line = _find_line(self.source.text, self.index, path)
        return f"{self.source.name}:{line}" if line else self.source.name


def read_documents(source: Source) -> Iterator[Document]:
    """Yields the file's documents. JSON is parsed lazily, so a large file's values are not all held at once."""
    return (Document(source, index, value) for index, value in enumerate(_values(source)) if value is not None)


def _values(source: Source) -> Iterator[Any]:
    done = 0
    try:
        for value in json_values(source):
            yield value
            done += 1
    except NotJsonError:  # JSON is YAML, whose reader says on which line the fault is
        yield from _YamlBuilder(source).documents()[done:]


class _YamlBuilder:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._next = yaml.CSafeLoader(source.text).get_event
        self._scalars: dict[str, object] = {}
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size, height
        self._size = 0
        self._aliased = 0
        self._deepest = 0

    def documents(self) -> list[Any]:
        values = []
        try:
            while not isinstance(event := self._next(), yaml.StreamEndEvent):
                if isinstance(event, yaml.DocumentStartEvent):
                    values.append(self._value(self._next(), 1))
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise InputError(self._syntax_error(line, f"{error.problem} {error.context or ''}")) from None
        except yaml.reader.ReaderError as error:
            line = self._source.text.encode()[: error.position].count(b"\n") + 1
            raise InputError(self._syntax_error(line, error.reason)) from None
        return values

    def _syntax_error(self, line: int, cause: str) -> str:
        text = "".join(self._source.text.split("\n", line)[line - 1 : line])
        advice = "; indent with spaces, not tabs" if text.lstrip(" ").startswith("\t") else ""
        return f"{self._source.name}:{line}: not valid YAML or JSON: {cause.strip()}{advice}"

    def _refuse(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._source.name}:{event.start_mark.line + 1}: {cause}")

    def _value(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.anchor is None:
            return self._build(event, depth)
        size, deepest = self._size, self._deepest
        self._deepest = depth
        value = self._build(event, depth)
        self._anchors[event.anchor] = (value, self._size - size, self._deepest - depth)
        self._deepest = max(deepest, self._deepest)
        return value

    def _build(self, event: Any, depth: int) -> Any:
        if type(event) is yaml.ScalarEvent:
            text = event.value
            self._size += 1 + len(text) // 64
            if event.style or event.tag in _STRING_TAGS:
                return text
            if text not in self._scalars:
                self._scalars[text] = scalars.resolve(text)
            return self._scalars[text]
        self._size += 1
        self._check_depth(event, depth)
        if type(event) is yaml.MappingStartEvent:
            return self._mapping(depth + 1, in_braces=bool(event.flow_style))
        items = []
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            items.append(self._value(event, depth + 1))
        return items

    def _check_depth(self, event: Any, depth: int) -> None:
        if depth > limits.NESTING:
            raise self._refuse(event, f"nested deeper than the limit of {limits.NESTING} levels")
        self._deepest = max(self._deepest, depth)

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._refuse(event, f"the alias *{event.anchor} has no finished anchor before it")
        value, size, height = self._anchors[event.anchor]
        self._check_depth(event, depth + height)
        self._size += size
        self._aliased += size
        if self._aliased > limits.ALIAS_VALUES:
            raise self._refuse(event, f"aliases expand to more than the limit of {limits.ALIAS_VALUES:,} values")
        return value

    def _mapping(self, depth: int, in_braces: bool) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        event: Any
        while type(event := self._next()) is not yaml.MappingEndEvent:
            if type(event) is not yaml.ScalarEvent:
                raise self._refuse(event, "a key must be text")
            if event.value in fields:
                raise self._refuse(event, f"duplicate key {shown(event.value)}")
            value = self._value(self._next(), depth)
            # In {count:8, cost: 1,200} YAML sees the keys count:8 and 200. As nulls they would vanish unnoticed.
            fields[event.value] = "" if value is None and in_braces and self._lacks_colon(event) else value
        if _MERGE in fields:
            merged = fields.pop(_MERGE)
            for defaults in merged if isinstance(merged, list) else [merged]:
                if not isinstance(defaults, dict):
                    raise self._refuse(event, "<< takes a mapping or a list of mappings")
                fields = defaults | fields
        return fields if None not in fields.values() else without_nulls(fields)

    def _lacks_colon(self, key: Any) -> bool:
        return not _COLON.match(self._lines[key.end_mark.line], key.end_mark.column)

    @cached_property
    def _lines(self) -> list[str]:
        return re.split("\r\n|[\n\r\x85\u2028\u2029]", self._source.text)


def _find_line(text: str, document: int, path: Sequence[str | int]) -> int | None:
    events: Iterator[Any] = yaml.parse(text, yaml.CSafeLoader)
    try:
        starts = (event for event in events if isinstance(event, yaml.DocumentStartEvent))
        for _ in range(document + 1):
            next(starts)
        event = next(events)
        line: int = event.start_mark.line + 1
        for step in path:
            found = _find_child(events, event, step)
            if found is None:
                break
            line, event = found
    except (yaml.YAMLError, StopIteration):
        return None
    return line


def _find_child(events: Iterator[Any], parent: Any, step: str | int) -> tuple[int, Any] | None:
    if not isinstance(parent, yaml.CollectionStartEvent):
        return None
    position = 0
    is_keyed = isinstance(parent, yaml.MappingStartEvent)
    while not isinstance(first := next(events), yaml.CollectionEndEvent):
        value = next(events) if is_keyed else first
        if (first.value if is_keyed else position) == step:
            return first.start_mark.line + 1, value
        position += 1
        _skip(events, value)
    return None


def _skip(events: Iterator[Any], first: Any) -> None:
    """Consumes the remaining events of the value that begins with `first`."""
    depth = 1 if isinstance(first, yaml.CollectionStartEvent) else 0
    while depth:
        if isinstance(event := next(events), yaml.CollectionStartEvent):
            depth += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
