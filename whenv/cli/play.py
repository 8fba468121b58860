"""`whenv play`."""


def play() -> None:
    raise NotImplementedError
