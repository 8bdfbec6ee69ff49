"""Reads an edge list, which has two names on each line and then perhaps numbers, in the columns 3, 4 and so on."""

import re

from rangr.formats.manifests.text import Source
from rangr.formats.tabular.sheets import GridSheet, SheetRow

_COMMENT = re.compile(r"^%.*|#.*|\{\}")  # networkx writes {} for an edge without attributes
_NAME = r"(?![-0-9]+\.[0-9]+( |$))[^ ,;]+"  # two fractions would be a position
_EDGE = re.compile(rf"{_NAME} {_NAME}( [-+.,0-9][^ ]*)*")


def edge_list_in(source: Source) -> GridSheet | None:
    lines = enumerate((_COMMENT.sub("", line).strip() for line in source.text.split("\n")), start=1)
    rows = [SheetRow(f"{source.name}:{number}", _cells(line)) for number, line in lines if line]
    if rows and [cell.lower() for cell in rows[0].cells[:2]] in (["from", "to"], ["source", "target"]):
        return GridSheet(source.name, rows)
    if not rows or not all(_EDGE.fullmatch(" ".join(row.cells)) for row in rows):
        return None
    more = map(str, range(3, max(len(row.cells) for row in rows) + 1))
    return GridSheet(source.name, [SheetRow(source.name, ["from", "to", *more]), *rows])


def _cells(line: str) -> list[str]:
    """Splits a line, at commas only if nodes are numbered: two words around a comma are likelier a table's header."""
    return re.split(r"\s*[,;]\s*" if re.match(r"[0-9]+[,;]", line) else r"\s+", line)
