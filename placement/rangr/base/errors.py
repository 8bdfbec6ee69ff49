"""The one exception that bad input raises, and the functions that word its messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MAX_SHOWN = 20


class InputError(ValueError):
    """Input that cannot be used. Each problem names the file or object, the field and the cause."""

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(printable(problem) for problem in problems)
        lines = list(self.problems[:MAX_SHOWN])
        if len(problems) > MAX_SHOWN:
            lines.append(f"... and {len(problems) - MAX_SHOWN} more")
        super().__init__("\n".join(lines))


def printable(text: str) -> str:
    """Escapes non-printable characters, so that a user's text cannot control a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def shown(value: object) -> str:
    """Returns a user's value in a form that is short enough to quote in a message."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return "a list"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def nearest_name(word: str, choices: Iterable[str], similarity: float = 0.6) -> str | None:
    by_lowercase = {choice.lower(): choice for choice in choices}
    word = word[:300].lower()
    near = get_close_matches(word, by_lowercase, n=1, cutoff=similarity)
    near = near or [choice for choice in by_lowercase if len(word) > 2 and word in choice]
    return by_lowercase[near[0]] if near else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Returns a clause that suggests the nearest of the choices, or an empty string if none is near."""
    return f"; did you mean {near}?" if (near := nearest_name(word, choices)) else ""


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
