import pytest


@pytest.fixture(autouse=True)
def _about_carrying_plans_out(short_search):
    """No test here depends on how good a plan is."""
