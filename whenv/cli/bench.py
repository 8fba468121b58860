"""`whenv bench`."""


def bench() -> None:
    raise NotImplementedError
