import pytest

from conformance.kinds import with_the_toy


@pytest.fixture(autouse=True)
def _toy():
    with with_the_toy():
        yield
