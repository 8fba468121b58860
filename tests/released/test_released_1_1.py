"""What release 1.1.0 chose and stored. If a test here fails, a promise to users is broken.

That release wrote the folder `1.1.0`, with
`PYTHONPATH=tests python tests/released/test_released_1_1.py`. Never record it again with a later
one: a later release gets a folder of its own.
"""

import hashlib
import json
import shutil
import tempfile
from functools import cache
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec

import whenv
import whenv_agents
from episodes import CHAIN_IDS, make
from whenv.workloads import Baskets, Drift, Mix, Zipf

STORED = Path(__file__).parent / "1.1.0"
AISLES = whenv.Floor.aisles((10, 8))
CHAINS = {"size": (5, 4), "requests": 30, "strict": False}
FLEET = {"floor": AISLES, "robots": 3, "requests": 30}
FLEETS = {
    "8 robots": ("Fleet", {"requests": 400}),
    "1 robot": ("Fleet", {"requests": 100, "robots": 1, "workload": "drift"}),
    "32 robots": ("Fleet", {"requests": 400, "robots": 32, "workload": "uniform"}),
    "other times": (
        "Fleet",
        FLEET | {"requests": 200, "workload": "baskets", "window": 5, "turn": 0, "pick": 1},
    ),
    "moves": ("FleetMoves", FLEET | {"turn": 2, "lift": 1}),
}
TRAININGS = {
    "checkpoint-ppo": {"envs": "WarehouseSwap", "method": "ppo", "size": (5, 4)},
    "checkpoint-evolution": {"envs": "WarehouseSwap", "method": "evolution", "size": (5, 4)},
    "checkpoint-fleet": {"envs": "Fleet", "floor": str(AISLES), "robots": 3},
}
PLAYS = {
    **{
        f"{policy} on {case}": (policy, *FLEETS[case])
        for policy in ("home", "nearest", "frequency", "checkpoint-fleet")
        for case in FLEETS
    },
    **{
        f"{policy} on {name}": (policy, name, {"requests": 100, "lookahead": 2})
        for policy in ("checkpoint-ppo", "checkpoint-evolution")
        for name in CHAIN_IDS
    },
    **{
        f"{model} on {name}": (model, name, CHAINS)
        for model in ("shortlist.zip", "longlist.zip", "planes.zip")
        for name in ("WarehouseSwap", "WarehouseSwapMoves")
    },
    "moves.zip on WarehouseSwapMoves": ("moves.zip", "WarehouseSwapMoves", CHAINS),
    "fleet-shortlist.zip on Fleet": ("fleet-shortlist.zip", "Fleet", FLEET),
    "fleet-moves.zip on FleetMoves": ("fleet-moves.zip", "FleetMoves", FLEET),
    "robots.zip on FleetMoves": ("robots.zip", "FleetMoves", FLEET),
}
MOST_STEPS = 3000  # A model that is hardly trained may never finish.
SPECS = {
    "WarehouseSlide": {"floor": AISLES, "workload": Drift(), "lookahead": 2, "view": "planes"},
    "AtticSwapMoves": {"floor": whenv.Floor("attic", "swap", (5, 4)), "workload": Zipf(1.3)},
    "Fleet": FLEET | {"workload": Mix([Zipf(1.3), Baskets()]), "turn": 2, "reward": "shaped"},
    "FleetMoves": FLEET | {"workload": Zipf(1.3), "view": "local"},
}
BUILDERS = {"single": gym.make, "vector": gym.make_vec}


class Idle:
    """Every robot waits, so each episode stalls."""

    def predict(self, observation):
        return np.zeros(FLEET["robots"], int), None


BENCHMARKS = {
    "results-fleet": {"envs": "Fleet", "policies": ["home", "frequency"], "seeds": 2, **FLEET},
    "results-suite": {"envs": "AtticSwap", "policies": "nearest", "suite": "standard"},
    "results-stalled": {
        "envs": "FleetMoves",
        "policies": {"idle": Idle(), "home": "home"},
        "seeds": 2,
        **FLEET,
    },
}


@cache
def stored(name):
    return json.loads((STORED / name).read_text())


def digest(values):
    text = json.dumps(values, sort_keys=True, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def choices(policy, name, arguments):
    """An episode's cost, its steps, and a hash of all its actions."""
    env = make(name, **arguments)
    is_stored = isinstance(policy, str) and (STORED / policy).exists()
    playing = whenv.make_policy(STORED / policy if is_stored else policy, env, seed=0)
    (observation, _), actions, cost, over = env.reset(seed=1), [], 0, False
    while not over and len(actions) < MOST_STEPS:
        actions.append(np.array(playing.predict(observation)[0]))
        observation, _, terminated, truncated, info = env.step(actions[-1])
        cost, over = cost + int(info["cost"]), terminated or truncated
    return [cost, len(actions), digest(actions)]


def episode(form, spec):
    """What 200 random actions cost and earn in a spec's env, and the sum of all that they see."""
    env = BUILDERS[form](EnvSpec.from_json(json.dumps(spec)))
    env.reset(seed=1)
    env.action_space.seed(1)
    costs, earned, seen = [], 0.0, 0.0
    for _ in range(200):
        observation, reward, terminated, truncated, info = env.step(env.action_space.sample())
        costs.append(info.get("cost"))
        earned += float(np.sum(reward))
        seen += float(gym.spaces.flatten(env.observation_space, observation).sum(dtype=float))
        if form == "single" and (terminated or truncated):
            env.reset()
    return [digest(costs), earned, seen]


def assert_kept(then, now, where=""):
    """Every value that was stored is there. Later releases may add keys."""
    if isinstance(then, dict):
        for key in then:
            assert_kept(then[key], now[key], f"{where}/{key}")
    elif isinstance(then, list):
        for number, pair in enumerate(zip(then, now, strict=True)):
            assert_kept(*pair, f"{where}/{number}")
    else:
        assert now == (pytest.approx(then, 1e-9, 1e-9) if isinstance(then, float) else then), where


@pytest.mark.parametrize("play", PLAYS)
def test_a_policy_makes_the_choices_that_it_made(play):
    assert choices(*PLAYS[play]) == stored("choices.json")[play]


@pytest.mark.parametrize("form", BUILDERS)
@pytest.mark.parametrize("name", SPECS)
def test_a_spec_makes_the_episode_that_it_made(name, form):
    then = stored("specs.json")[f"{name}, {form}"]
    costs, *sums = episode(form, then["spec"])
    assert costs == then["episode"][0]
    assert sums == pytest.approx(then["episode"][1:], 1e-5)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_stored_results_open_whole(name):
    then, results = stored(f"{name}/results.json"), whenv.load_results(STORED / name)
    for part in ("rows", "reference_rows", "scores", "bound_score", "settings", "failures"):
        assert_kept(then.get(part, getattr(results, part)), getattr(results, part), part)
    assert set(then["notes"]) <= set(results.notes)
    for shown in (results.to_text(), results.to_markdown(), results.to_latex(), results.to_csv()):
        assert all(row["policy"] in shown for row in then["rows"])


@pytest.mark.parametrize("name", ["results-fleet", "results-suite"])
def test_a_benchmark_gives_the_figures_that_it_gave(name):
    results = whenv.bench(**BENCHMARKS[name], quiet=True)
    may_change = {"seconds_per_request", "bound_per_request", "vs_bound"}
    for then, now in zip(stored(f"{name}/results.json")["rows"], results.rows, strict=True):
        if name == "results-fleet":  # 1.1.0 put a step's cost on the first of its requests alone.
            assert now["cost_over_time"][-1] == then["cost_over_time"][-1]
            then = then | {"cost_over_time": now["cost_over_time"]}
        assert_kept({key: then[key] for key in then.keys() - may_change}, now)


@pytest.mark.parametrize("name", TRAININGS)
def test_a_stored_training_run_resumes(name, tmp_path):
    pytest.importorskip("torch")
    folder = shutil.copytree(STORED / name, tmp_path / name)
    whenv_agents.train(folder, steps=1, resume=True, quiet=True)
    then = stored(f"{name}/agent.json")["training"]["curve"]
    now = json.loads((folder / "agent.json").read_text())["training"]["curve"]
    assert now[: len(then)] == then
    assert now[-1][0] > then[-1][0]


@pytest.mark.parametrize("play", ["planes.zip on WarehouseSwap", "robots.zip on FleetMoves"])
def test_a_model_that_stable_baselines3_loads_makes_the_same_choices(play):
    from sb3_contrib import MaskablePPO

    file, name, arguments = PLAYS[play]
    model = MaskablePPO.load(STORED / file, device="cpu")
    assert choices(model, name, arguments) == stored("choices.json")[play]


def record_models():
    from sb3_contrib import MaskablePPO

    def chains(view, name="WarehouseSwap"):
        return make(name, view=view, **CHAINS)

    stock, ours = {"net_arch": [4]}, {"widths": (4, 4)}
    robots = whenv_agents.RobotVecEnv([whenv.parallel_env(**FLEET)])
    for name, network, env, sizes in (
        ("shortlist", whenv_agents.ShortlistPolicy, chains("shortlist"), ours),
        ("longlist", whenv_agents.ShortlistPolicy, chains("longlist"), ours),
        ("planes", whenv_agents.PlanesPolicy, chains("planes"), ours),
        ("moves", "MlpPolicy", chains("planes", "WarehouseSwapMoves"), stock),
        ("fleet-shortlist", whenv_agents.ShortlistPolicy, make("Fleet", view="shortlist"), ours),
        ("fleet-moves", "MultiInputPolicy", make("FleetMoves", **FLEET), stock),
        ("robots", "MlpPolicy", robots, stock),
    ):
        MaskablePPO(network, env, seed=0, policy_kwargs=sizes).save(STORED / f"{name}.zip")


def record_folders():
    """Leaves out plots, tables and TensorBoard's logs, which whenv does not read again."""
    unread = shutil.ignore_patterns("*.png", "*.pdf", "*.md", "*.tex", "tensorboard", ".whenv-*")
    with tempfile.TemporaryDirectory() as runs:
        for name, arguments in TRAININGS.items():
            whenv_agents.train(Path(runs, name), **arguments, requests=30, steps=1, quiet=True)
        for name, arguments in BENCHMARKS.items():
            whenv.bench(**arguments, out=Path(runs, name), quiet=True)
        shutil.copytree(runs, STORED, ignore=unread)


def record_table(name, table):
    lines = [f' "{key}": {json.dumps(value)}' for key, value in table.items()]
    (STORED / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record():
    assert whenv.__version__ == STORED.name
    record_folders()
    record_models()
    record_table("choices.json", {play: choices(*PLAYS[play]) for play in PLAYS})
    specs = {}
    for name, arguments in SPECS.items():
        for form, lanes in (("single", {}), ("vector", {"num_envs": 3})):
            env = BUILDERS[form](f"whenv/{name}-v0", **arguments, **lanes)
            spec = json.loads(env.spec.to_json())
            specs[f"{name}, {form}"] = {"spec": spec, "episode": episode(form, spec)}
    record_table("specs.json", specs)


if __name__ == "__main__":
    record()
