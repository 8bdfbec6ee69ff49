import pytest

from rangr.solvers import effort


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    """These tests are about carrying a plan out, and the search's later rounds would take most of their time."""
    rounds = effort.rounds
    monkeypatch.setattr(effort, "rounds", lambda *arguments: rounds(*arguments)[:1])
