"""Recording an episode of each id in each view. Run as a module, it records the missing ones."""

import gymnasium as gym
import numpy as np

from conformance.kinds import FORMS, Driver, with_the_toy

SEED = 2019
RECORD = "PYTHONPATH=tests python -m conformance.golden"


def path_of(form):
    return form.folder / "golden" / f"{form}.npz"


def make(form):
    arguments = form.hook("golden", lambda *_: form.quick(requests=10))(form.name, form.view)
    return gym.make(form.id, view=form.view, **arguments).unwrapped


def replay(form, actions):
    """Everything that the env shows when it is given these actions, as an array for each key."""
    env, details = make(form), form.hook("details", lambda *_: {})
    seen, info = env.reset(seed=SEED)
    rows, more = [_row(form, seen, 0.0, False, False, info)], {}
    for action in actions:
        _, _, terminated, truncated, info = result = env.step(action)
        rows.append(_row(form, *result))
        for key, array in details(env, info, terminated or truncated).items():
            more.setdefault(key, []).append(array)
    shown = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    more = {key: np.concatenate([*filter(len, rows)] or rows) for key, rows in more.items()}
    for key, array in (*env.instance._asdict().items(), *more.items()):
        shown[f"{key} of the episode" if key in shown else key] = np.asarray(array)
    return shown | {"actions": actions}


def _row(form, seen, reward, terminated, truncated, info):
    parts = seen if isinstance(seen, dict) else {form.view: seen}
    outcome = {"reward": reward, "terminated": terminated, "truncated": truncated, **info}
    return {f"observed {key}" if key in outcome else key: parts[key] for key in parts} | outcome


def choose_actions(form):
    """A whole episode, with some random and illegal actions."""
    env = make(form)
    driver, (seen, _), actions, ends = Driver(env, seed=SEED), env.reset(seed=SEED), [], ()
    while not any(ends):
        actions.append(driver.choose(seen))
        seen, _, *ends, _ = env.step(actions[-1])
    return np.array(actions, np.int32)


def record_missing():
    for form in FORMS:
        if not (path := path_of(form)).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez_compressed(path, **replay(form, choose_actions(form)))
            print("wrote", path)


if __name__ == "__main__":
    with with_the_toy():
        record_missing()
