"""Loading the modules that need torch and Stable-Baselines3."""

import importlib
from types import ModuleType

from whenv.core.errors import WhenvError

_EXTRA = ("sb3_contrib", "stable_baselines3", "tensorboard", "torch")


class MissingExtraError(WhenvError, ImportError):
    """The extra `agents` is not installed."""


def import_with_extra(module: str, purpose: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _EXTRA:
            raise
        raise MissingExtraError(
            f"{purpose} needs {error.name}, which is not installed: add the extra `agents`, "
            "with pip install 'whenv[agents]' or, in a checkout, pip install '.[agents]'"
        ) from None
