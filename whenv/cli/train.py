"""`whenv train`."""


def train() -> None:
    raise NotImplementedError
