import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import whenv
from episodes import load_checkpoint, make, play
from whenv_agents import checkpoints
from whenv_agents.chains.training import TRAINING

STORED = Path(__file__).parents[1] / "released" / "checkpoint-format-1"


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "agent"))


def edit_index(folder, **changes):
    index = folder / "agent.json"
    index.write_text(json.dumps(json.loads(index.read_text()) | changes))


def test_a_checkpoint_of_format_1_keeps_its_record():
    assert load_checkpoint(STORED).training["settings"]["workloads"] == ["scan"]


def test_saving_replaces_the_weights_and_keeps_other_files(folder):
    (folder / "notes.txt").write_text("mine")
    changed = load_checkpoint(folder)
    changed.arrays["scorer.4.bias"] += 1
    checkpoints.save(folder, changed)
    assert sorted(file.suffix for file in folder.iterdir()) == [".json", ".safetensors", ".txt"]
    np.testing.assert_equal(load_checkpoint(folder).arrays, changed.arrays)


@pytest.mark.parametrize("writes", [0, 1])
def test_a_save_that_dies_leaves_the_last_checkpoint(folder, monkeypatch, writes):
    before, changed = load_checkpoint(folder), load_checkpoint(folder)
    changed.arrays["scorer.4.bias"] += 1
    allowed = [None] * writes
    monkeypatch.setattr("os.fsync", lambda file: allowed.pop())
    with pytest.raises(IndexError):
        checkpoints.save(folder, changed)
    np.testing.assert_equal(load_checkpoint(folder).arrays, before.arrays)


def weights(folder):
    return next(folder.glob("*.safetensors"))


def resave(folder, name, array):
    checkpoint = load_checkpoint(folder)
    checkpoints.save(folder, checkpoint._replace(arrays=checkpoint.arrays | {name: array}))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: edit_index(f, format_version=99), "format version 99.*upgrade whenv"),
        (lambda f: edit_index(f, format_version=2), "damaged: scorer.0.weight"),
        (lambda f: edit_index(f, format_version="one"), "damaged: agent.json"),
        (lambda f: edit_index(f, weights=None), "damaged: agent.json"),
        (lambda f: (f / "agent.json").write_text("{"), "damaged: agent.json"),
        (lambda f: (f / "agent.json").write_text("[]"), "damaged: agent.json"),
        (lambda f: (f / "agent.json").unlink(), "holds no trained agent"),
        (lambda f: weights(f).unlink(), "are missing"),
        (lambda f: weights(f).write_bytes(weights(f).read_bytes()[:-1]), "checksum"),
        (lambda f: resave(f, "scorer.0.bias", np.zeros(3, "f4")), "scorer.0.bias is not"),
        (lambda f: resave(f, "scorer.4.bias", np.full(1, np.nan, "f4")), "scorer.4.bias is not"),
    ],
)
def test_a_damaged_or_newer_checkpoint_is_refused_with_its_fault(folder, damage, message):
    damage(folder)
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.make_policy(folder, make("AtticSwap"))


@pytest.mark.parametrize("name", ["agent", "ppo"])
def test_a_shipped_agent_is_a_small_ordinary_checkpoint(name):
    assert sum(file.stat().st_size for file in (TRAINING.shipped / name).iterdir()) < 1_000_000
    env = make("AtticSlide", requests=50)
    assert play(env, name) == play(env, TRAINING.shipped / name)
