"""Where a run starts: its kind of env, its method and its first weights."""

from pathlib import Path
from typing import Any

from whenv.core.errors import WhenvError, checked_path, unknown_name
from whenv.core.registry import DEFAULT_IDS, family_of
from whenv.policies.specs import is_built_in
from whenv_agents.checkpoints import INDEX, Checkpoint
from whenv_agents.kinds import Method, Training, load_agent, training_of, trainings
from whenv_agents.training.plan import one_family


def starting_point(
    folder: Path, envs: Any, name: str | None, resume: bool, start_from: Any
) -> tuple[Training, Method, Checkpoint]:
    """The checkpoint has a record of training only if the run is resumed."""
    asked = training_of(one_family(DEFAULT_IDS[0] if envs is None else envs))
    if resume and start_from is not None:
        raise WhenvError("a resumed run has its own weights: leave out --start-from")
    if not resume and (folder / INDEX).exists():
        raise WhenvError(f"{folder} holds a trained agent: add --resume, or choose another folder")
    if not resume and start_from is None:
        method = asked.methods[0] if name is None else _method(asked, name)
        return asked, method, Checkpoint(method.format.version, {}, {})

    title = folder if resume else start_from
    shipped = [kind.shipped / title for kind in (asked, *trainings()) if is_built_in(title)]
    source = next((each for each in shipped if each.is_dir()), None) or checked_path(title)
    training, method, checkpoint = load_agent(source)
    if envs is not None and training is not asked:
        only = family_of(training.env).only
        raise WhenvError(f"{title} {only}: choose another --env, or start afresh")
    wanted = method if name is None else _method(training, name)
    if wanted is not method and (resume or wanted.starts_from != method.name):
        way_out = "use --start-from" if wanted.starts_from == method.name else "start afresh"
        raise WhenvError(
            f"{title} was trained by the method {method.name!r}, "
            f"not {name!r}: leave out --method, or {way_out}"
        )
    return training, wanted, checkpoint if resume else checkpoint._replace(training={})


def default_note(training: Training) -> str:
    default, *others = (method.name for method in training.methods)
    advice = ": --method evolution usually gives a stronger agent" * ("evolution" in others)
    return f"training by the default method, {default}{advice}"


def _method(training: Training, name: str) -> Method:
    own = [method.name for method in training.methods]
    if name in own:
        return training.methods[own.index(name)]
    if other := next((k for k in trainings() if name in [m.name for m in k.methods]), None):
        raise WhenvError(
            f"the method {name!r} {family_of(other.env).only}: "
            f"{family_of(training.env).name} takes --method {' or '.join(own)}"
        )
    raise unknown_name("method", name, own)
