"""The base of the vector envs that training methods build for themselves."""

from typing import Any

from stable_baselines3.common.vec_env import VecEnv


class BareVecEnv(VecEnv):
    """`VecEnv`'s methods for reaching each lane's env. Here the lanes have none, so it answers."""

    render_mode = None

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self, attr_name)] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        return getattr(self, method_name)(*args, **kwargs)

    def env_is_wrapped(self, wrapper_class: type, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def close(self) -> None:
        """It holds no files or threads."""
