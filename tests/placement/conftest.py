"""A fixture for the tests that import files."""

import pytest

from rangr.formats.manifests.loader import load_changes


@pytest.fixture
def imported(cli, save):
    """Returns a function that imports a file's content. Afterwards, `imported.notes` has the import's warnings."""

    def run(content, *flags):
        done = cli("import", save(content, "input"), *flags)
        assert done.status == 0, done.err
        run.notes = done.err
        return load_changes([save(done.out)])

    return run
