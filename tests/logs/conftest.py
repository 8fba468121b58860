import pytest

import whenv


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, as they are."""

    def save(data, name="log.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


@pytest.fixture
def read(save):
    """Read text or bytes as the file of a log."""
    return lambda data, **options: whenv.read_log(save(data), **options)
