"""`whenv watch`."""


def watch() -> None:
    raise NotImplementedError
