from types import SimpleNamespace

import pytest

from rangr.cli.main import main
from rangr.formats.manifests.writer import to_yaml
from rangr.solvers.search import effort


def pytest_addoption(parser):
    parser.addoption("--seed-step", type=int, default=1, metavar="N", help="run only every Nth seed of a property")
    parser.addoption("--record-plans", action="store_true", help="rewrite recorded-plans.json")


def pytest_collection_modifyitems(config, items):
    def is_wanted(item):
        seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
        return seed % config.getoption("seed_step") == 0

    config.hook.pytest_deselected(items=[item for item in items if not is_wanted(item)])
    items[:] = filter(is_wanted, items)


@pytest.fixture
def short_search(monkeypatch):
    """The first two rounds have every kind of run, and the later ones take nearly all the time."""
    rounds = effort.rounds
    monkeypatch.setattr(effort, "rounds", lambda *arguments: rounds(*arguments)[:2])


@pytest.fixture
def call(capsys):
    """Runs a command's main function in this process."""

    def run(function, *arguments):
        try:
            status = function([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        printed = capsys.readouterr()
        return SimpleNamespace(status=status, out=printed.out, err=printed.err)

    return run


@pytest.fixture
def cli(call):
    return lambda *arguments: call(main, *arguments)


@pytest.fixture
def save(tmp_path):
    """Writes manifests, text or bytes to a file and returns its path."""

    def write(content, name="network.yaml"):
        content = to_yaml(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write
