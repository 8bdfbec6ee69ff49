"""Plain tables for a terminal. Names are never read as markup, and never cut short in a pipe."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from rangr.base.errors import printable

Item = TypeVar("Item")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """Returns a table without borders. A header that starts with `>` aligns its column to the right."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for header in headers:
        grid.add_column(header.removeprefix(">"), justify="right" if header[:1] == ">" else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(_escaped(cell) if isinstance(cell, Text) else printable(str(cell)) for cell in row))
    return grid


def _escaped(text: Text) -> Text:
    """Returns the text with its control characters escaped, so that a name from a file cannot steer the terminal."""
    cuts = [cut for index, char in enumerate(text.plain) if not char.isprintable() for cut in (index, index + 1)]
    parts = text.divide(cuts)
    return Text().join(
        part if part.plain in ("", "\n") or part.plain.isprintable() else Text(printable(part.plain)) for part in parts
    )


def show(*parts: Table | Text | str | None) -> None:
    """Prints the parts, with an empty line between them."""
    screen = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 10_000)
    blocks = []
    for part in filter(None, parts):
        with screen.capture() as captured:
            if isinstance(part, Table):
                screen.print(part, soft_wrap=False)
            else:
                screen.print(_escaped(Text.assemble(part)), soft_wrap=True)
        blocks.append("\n".join(line.rstrip() for line in captured.get().splitlines()))
    print("\n\n".join(blocks))


def track(items: Iterable[Item], title: str, total: int | None = None) -> Iterator[Item]:
    """Yields the items, and shows a progress bar on standard error if that is a terminal."""
    from rich import progress

    screen = Console(stderr=True)
    yield from progress.track(items, title, total, console=screen, transient=True, disable=not screen.is_terminal)
