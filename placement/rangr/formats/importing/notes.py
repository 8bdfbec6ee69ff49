"""Notes on what the import dropped, defaulted, renamed or found suspect. Each is said once, with a few cases."""

from rangr.base.errors import listed


class Notes:
    def __init__(self) -> None:
        self._cases: dict[str, dict[str, None]] = {}

    def add(self, text: str, *cases: str) -> None:
        self._cases.setdefault(text, {}).update(dict.fromkeys(cases))

    def lines(self) -> list[str]:
        return [f"{text}: {listed(list(cases), 3)}" if cases else text for text, cases in self._cases.items()]
