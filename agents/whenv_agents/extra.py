"""Loading the modules that need torch and Stable-Baselines3."""

import importlib
from types import ModuleType

from whenv.core.errors import WhenvError, shell_word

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
            f"with pip install {shell_word('whenv[agents]')} or, in a checkout, "
            f"pip install {shell_word('.[agents]')}"
        ) from None
