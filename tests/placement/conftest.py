import pytest

from rangr.formats.manifests.loader import load_changes


@pytest.fixture
def imported(cli, save):
    """Imports a file's content. Afterwards, `imported.notes` has what was said about it."""

    def run(content, *flags):
        done = cli("import", save(content, "input"), *flags)
        assert done.status == 0, done.err
        run.notes = done.err
        return load_changes([save(done.out)])

    return run
