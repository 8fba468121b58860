"""From the path of a trained agent to its factory."""

from pathlib import Path

from whenv.core.errors import WhenvError
from whenv.policies.protocols import Factory
from whenv_agents.extra import import_with_extra
from whenv_agents.kinds import factory_in


def factory_for(path: Path) -> Factory:
    if path.is_dir():
        return factory_in(path)
    if path.suffix.lower() == ".zip":
        models = import_with_extra("whenv_agents.sb3.models", "playing a Stable-Baselines3 model")
        model: Factory = models.load(path)
        return model
    raise WhenvError(
        f"{path} is not a trained agent: give the folder that `whenv train --out` wrote, "
        "or a Stable-Baselines3 .zip"
    )
