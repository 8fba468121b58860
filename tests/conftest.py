import random
import sys

import numpy as np
import pytest

from damage import Tries


@pytest.fixture(autouse=True)
def _no_download(monkeypatch, tmp_path):
    """No test reaches the retail log's real address, or the user's copy of it."""
    monkeypatch.setattr("whenv.logs.retail.ADDRESS", "file:///no/download/in/tests")
    monkeypatch.setenv("WHENV_DATA", str(tmp_path / "whenv-data"))


@pytest.fixture(autouse=True)
def _same_luck(monkeypatch):
    """Generators that get no seed differ from each other, but not from one run to the next."""
    monkeypatch.setattr("numpy.random.bit_generator.randbits", random.Random(0).getrandbits)
    np.random.seed(0)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(0)


@pytest.fixture
def attempt():
    """Calls a function that may refuse its input. A test must see it refuse, and see it not."""
    tries = Tries()
    with np.errstate(all="ignore"):
        yield tries
    assert tries.outcomes == {"refused", "taken"}
