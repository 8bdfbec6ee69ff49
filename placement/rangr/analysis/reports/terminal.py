"""Plain tables for a terminal. Names are never read as markup, and never cut short in a pipe."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from rangr.base.errors import printable

Item = TypeVar("Item")


def console() -> Console:
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 10_000)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A header that starts with `>` is of a column aligned to the right."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for header in headers:
        grid.add_column(header.removeprefix(">"), justify="right" if header[:1] == ">" else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(_harmless(cell) if isinstance(cell, Text) else printable(str(cell)) for cell in row))
    return grid


def _harmless(text: Text) -> Text:
    """Control characters are escaped, so that a name from a file cannot steer the terminal."""
    offsets = [at + after for at, char in enumerate(text.plain) if not char.isprintable() for after in (0, 1)]
    parts = text.divide(offsets)
    return Text().join(
        each if each.plain in ("", "\n") or each.plain.isprintable() else Text(printable(each.plain)) for each in parts
    )


def show(*parts: Table | Text | str | None) -> None:
    """With an empty line between the parts."""
    screen = console()
    blocks = []
    for part in filter(None, parts):
        with screen.capture() as captured:
            screen.print(
                part if isinstance(part, Table) else _harmless(Text.assemble(part)),
                soft_wrap=not isinstance(part, Table),
            )
        blocks.append("\n".join(line.rstrip() for line in captured.get().splitlines()))
    print("\n\n".join(blocks))


def track(items: Iterable[Item], title: str, total: int | None = None) -> Iterator[Item]:
    """A progress bar on standard error, if that is a terminal."""
    from rich import progress

    screen = Console(stderr=True)
    yield from progress.track(items, title, total, console=screen, transient=True, disable=not screen.is_terminal)
