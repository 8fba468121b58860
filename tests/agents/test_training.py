import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from stable_baselines3.common.logger import Logger
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import whenv
import whenv_agents
from episodes import load_checkpoint, make, mean_cost
from whenv.workloads import Mix
from whenv_agents.chains.format_1 import learner, torch_modules
from whenv_agents.chains.training import TRAINING
from whenv_agents.grid.demand import Varied
from whenv_agents.learner import Setup
from whenv_agents.training.budget import Budget
from whenv_agents.training.plan import Plan

SMALL = {"size": (6, 5), "requests": 300, "quiet": True}


def budget(folder):
    return json.loads((folder / "agent.json").read_text())["training"]["budget"]


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    return folder, whenv_agents.train(folder, workloads=["scan", "phases"], steps=12_000, **SMALL)


def test_training_learns_what_no_fixed_policy_knows(trained):
    folder, ratios = trained
    curve = load_checkpoint(folder).training["curve"]
    assert curve[-1][1] < 0.9 * curve[0][1]
    assert ratios["agent"] < 0.9 * min(ratios["nearest"], ratios["recency"], ratios["frequency"])
    for workload, misled in (("scan", "recency"), ("phases", "nearest")):
        env = make("AtticSwap", size=(6, 5), workload=workload, requests=300)
        assert mean_cost(env, folder) < 0.8 * mean_cost(env, misled)


def test_training_writes_tensorboard_logs_and_a_curve(trained):
    folder, _ = trained
    events = EventAccumulator(str(folder / "tensorboard")).Reload()
    logged = [[each.step, round(each.value, 4)] for each in events.Scalars("report/vs_block_lru")]
    np.testing.assert_allclose(logged, load_checkpoint(folder).training["curve"], atol=2e-4)
    assert events.Scalars("train/forecast_loss")
    assert (folder / "learning-curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_ppo_learns_to_choose_without_its_prior(monkeypatch):
    monkeypatch.setattr(torch_modules, "PRIOR", 0.0)  # With no prior, play starts at random.
    scenarios = Plan(TRAINING, {"size": (6, 5), "requests": 300}).scenarios
    setup = Setup(TRAINING, scenarios, [0], {}, Logger(None, []), None)
    student, rewards = learner.ForecasterLearner(setup), []
    for _ in range(20):
        student.learn(1.0)
        rollout = student._ppo.rollout_buffer
        rewards.append(rollout.rewards.sum() / rollout.episode_starts.sum())
    assert rewards[-1] > 0.8 * rewards[0]
    assert rewards[0] < 0


def test_a_seed_and_a_step_budget_fix_the_agent(tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        whenv_agents.train(tmp_path / name, steps=1, seed=seed, **SMALL)
    a, b, c = (next((tmp_path / name).glob("*.safetensors")).read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize("limits", [{"max_seconds": 1200.0}, {"max_steps": 800_000}])
def test_a_run_stopped_before_its_first_step_keeps_its_budget(limits):
    resumed, fresh = Budget(**limits), Budget()
    resumed.extend(None, None)
    fresh.extend(None, None)
    assert (resumed, fresh) == (Budget(**limits), Budget(max_seconds=120))


def test_a_folder_is_never_overwritten_or_mixed(trained):
    folder, _ = trained
    before = (folder / "agent.json").read_bytes()
    for arguments, message in [
        ({"steps": 1}, "add --resume"),
        ({"resume": True}, "is finished"),
        ({"resume": True, "steps": 1, "start_from": "agent"}, "leave out --start-from"),
        ({"resume": True, "steps": 1, "workloads": "zipf"}, r"has workloads=\['scan', "),
    ]:
        with pytest.raises(whenv.WhenvError, match=message):
            whenv_agents.train(folder, **arguments)
    assert (folder / "agent.json").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"minutes": 0}, "above 0"),
        ({"minutes": float("nan")}, "above 0"),
        ({"steps": -5}, "steps=-5"),
        ({"envs": "Attic"}, "unknown env"),
        ({"view": "planes"}, "unknown argument"),
        ({"boxes": 999}, "does not fit"),
        ({"resume": True}, "holds no trained agent"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, arguments, message):
    with pytest.raises(whenv.WhenvError, match=message):
        whenv_agents.train(tmp_path / "run", **arguments)
    assert not (tmp_path / "run").exists()


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_a_stopped_run_leaves_an_agent_and_resumes(tmp_path, stop):
    command = [sys.executable, "-m", "whenv", "train", "--out", str(tmp_path), "--size", "5x4"]
    with subprocess.Popen(
        [*command, "--requests", "200", "--minutes", "3"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        while run.poll() is None and not (
            (tmp_path / "agent.json").exists() and budget(tmp_path)["steps"]
        ):
            time.sleep(0.05)
        run.send_signal(getattr(signal, stop))
        said = run.communicate()[1]
    assert "Traceback" not in said
    assert ("--resume carries on" in said) == (stop == "SIGINT")
    before = budget(tmp_path)["steps"]
    whenv_agents.train(tmp_path, resume=True, steps=1, quiet=True)
    assert budget(tmp_path)["steps"] > before > 0
    assert load_checkpoint(tmp_path).training["settings"]["size"] == [5, 4]


def test_training_keeps_to_the_earlier_part_of_a_log_and_reports_on_the_later(
    tmp_path, monkeypatch
):
    parts = set()

    def bench(envs, workloads, *args, **kwargs):
        parts.update(workload.part for workload in workloads.values())
        return whenv.bench(envs, workloads, *args, **kwargs)

    monkeypatch.setattr("whenv_agents.training.report.bench", bench)
    log = whenv.read_log([f"item {i % 20}" for i in range(700)] + ["item 0"] * 300)
    (scenario,) = Plan(TRAINING, {"workloads": log}).scenarios
    for seed in range(5):
        wanted = scenario.settings.workload(np.random.default_rng(seed), 20, 1, 100)[:, 0]
        assert np.bincount(wanted).max() == 5
    ratios = whenv_agents.train(tmp_path, workloads=log, steps=1, requests=100, quiet=True)
    assert parts == {(0.7, 1)}
    assert set(ratios) == {"agent", "block-lru", "nearest", "recency", "frequency"}
    with pytest.raises(whenv.WhenvError, match="workloads came from Python"):
        whenv_agents.train(tmp_path, resume=True, steps=1)


def test_the_split_of_a_log_holds_inside_a_mix(tmp_path, monkeypatch):
    reported = []

    def bench(envs, workloads, *args, **kwargs):
        reported.extend(workloads.values())
        return whenv.bench(envs, workloads, *args, **kwargs)

    monkeypatch.setattr("whenv_agents.training.report.bench", bench)
    mix = Mix([Mix([whenv.read_log([f"item {i % 9}" for i in range(1000)])]), "zipf"])
    (scenario,) = Plan(TRAINING, {"workloads": mix}).scenarios
    assert scenario.settings.workload.workloads[0].workloads[0].part == (0, 0.7)
    whenv_agents.train(tmp_path, workloads=mix, steps=1, **SMALL)
    assert {each.workloads[0].workloads[0].part for each in reported} == {(0.7, 1)}


def test_a_run_on_a_log_says_how_it_was_read_and_resumes_from_elsewhere(
    tmp_path, monkeypatch, capsys
):
    lines = "".join(f"item-{i % 9},{i % 50}\n" for i in range(400))
    (tmp_path / "orders.csv").write_text(f"SKU,Quantity\n{lines}")
    monkeypatch.chdir(tmp_path)
    whenv_agents.train("run", workloads="orders.csv", size=(3, 2), requests=100, steps=1)
    said = capsys.readouterr().err
    assert "rows skipped: 8 return" in said
    assert "only the 5 most requested of 9 items" in said
    monkeypatch.chdir("run")
    before = budget(tmp_path / "run")["steps"]
    whenv_agents.train(".", resume=True, steps=1, quiet=True)
    assert budget(tmp_path / "run")["steps"] == 2 * before


def test_a_floor_that_block_lru_cannot_play_is_reported_against_nearest(tmp_path):
    floor = "Aooo\noooo\noooA"
    whenv_agents.train(tmp_path, "AtticSwapMoves", floor=floor, steps=1, requests=50, quiet=True)
    assert load_checkpoint(tmp_path).training["reference"] == "nearest"


@pytest.mark.parametrize("boxes", [1, 2, 7, 300])
def test_varied_demand_is_always_valid(boxes):
    for seed in range(40):
        requests = Varied()(np.random.default_rng(seed), boxes, 3, 150)
        assert requests.shape == (150, 2)
        assert ((requests >= 0) & (requests < (boxes, 3))).all()
