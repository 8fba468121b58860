"""`Training`: all that shared code needs to know in order to train and play one kind's agents."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from importlib.resources.abc import Traversable
from types import MappingProxyType
from typing import Any, NamedTuple

from whenv.core.errors import WhenvError
from whenv.core.family import Family
from whenv.core.registry import families, load
from whenv.policies.protocols import Factory
from whenv.workloads import Mix, Replay
from whenv_agents import checkpoints
from whenv_agents.checkpoints import Checkpoint, Format, Weights


class Method(NamedTuple):
    """A way to train an agent for one kind of env."""

    name: str
    format: Format
    player: Callable[..., Any]  # Called with the env and `weights`. It needs no torch.
    learner: str  # A `Learner`, as "module:class", since importing it takes torch.
    options: tuple[object, ...] = ()  # The learner's arguments after its setup.
    parallel: bool = False  # Whether it can share its episodes among workers.
    starts_from: str | None = None  # Another method whose weights it can start from.

    def factory(self, weights: Weights) -> Factory:
        return partial(self.player, weights=weights)


class Training(ABC):
    """A kind's `Family.training` names an instance of its own subclass."""

    env: str
    """The id to train on if none is given."""
    methods: Sequence[Method]
    """The first is the default."""
    baselines: Sequence[str]
    """The built-in policies that reports show beside the family's reference."""
    spare_reference: str | None = None
    """What reports compare with on a floor that the family's reference cannot play."""
    shipped: Traversable
    """Holds a checkpoint's folder for each of `agent` and `ppo` that is a built-in policy."""

    row_networks: Mapping[tuple[int, ...], str] = MappingProxyType({})
    """For the shape of a list view, a network that `ShortlistPolicy` uses in place of its own."""
    models: Sequence[str] = ()
    """Subclasses of `sb3.models.Model`, for networks that do not read a whole observation."""

    @abstractmethod
    def varied(self, env_id: str, arguments: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
        """The env arguments of each scenario that `vary` adds. `arguments` are the user's."""

    def requests(self, settings: Any) -> int:
        """The length of an episode, unless the user gives one."""
        return 2000

    def part_of(self, workload: Any, start: float, stop: float) -> Any:
        """A stretch of each log in a workload. Other workloads are drawn anew for each seed."""
        if isinstance(workload, Mix):
            return Mix(tuple(self.part_of(each, start, stop) for each in workload.workloads))
        if not isinstance(workload, Replay):
            return workload
        low, high = workload.part
        return Replay(workload.log, (low + start * (high - low), low + stop * (high - low)))

    def cut(self, instance: Any, length: int) -> dict[str, Any]:
        """The options of `reset` that play only the first requests of an instance, if any do."""
        return {}

    @cached_property
    def agent(self) -> Factory:
        """The factory of the shipped `agent`."""
        return factory_in(self.shipped / "agent")

    @cached_property
    def ppo(self) -> Factory:
        """The factory of the shipped `ppo`."""
        return factory_in(self.shipped / "ppo")


def training_of(family: Family) -> Training:
    if family.training is None:
        raise WhenvError(
            f"whenv has no method of training for {family.name}: train a learner of your own on "
            "whenv_agents.make_training_env"
        )
    training: Training = load(family.training)
    return training


def trainings() -> Iterator[Training]:
    """Of every kind that has one, each loaded only when its turn comes."""
    return (training_of(family) for family in families() if family.training)


def load_agent(folder: Traversable) -> tuple[Training, Method, Checkpoint]:
    """A checkpoint, with the kind and the method that its format belongs to."""
    checkpoint = checkpoints.load(folder, (m.format for kind in trainings() for m in kind.methods))
    return next(
        (kind, method, checkpoint)
        for kind in trainings()
        for method in kind.methods
        if method.format.version == checkpoint.version
    )


def factory_in(folder: Traversable) -> Factory:
    _, method, checkpoint = load_agent(folder)
    return method.factory(checkpoint.arrays)
