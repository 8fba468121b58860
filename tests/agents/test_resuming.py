"""A run is resumed only on the work that it began with, and only from a sound record."""

import json
import shutil

import pytest

import whenv
import whenv_agents
from episodes import load_checkpoint

FLOOR = "oooo\noAoo\noooo\n"


def write_log(folder, items):
    (folder / "orders.csv").write_text("SKU\n" + "".join(f"item-{i}\n" for i in items))


def resume(folder):
    return whenv_agents.train(folder / "run", resume=True, steps=1, quiet=True)


def edit_record(folder, change):
    index = json.loads((folder / "run" / "agent.json").read_text())
    change(index["training"])
    (folder / "run" / "agent.json").write_text(json.dumps(index))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    write_log(home, [i * i % 11 for i in range(300)])
    (home / "floor.txt").write_text(FLOOR)
    given = {"workloads": home / "orders.csv", "floor": home / "floor.txt", "requests": 50}
    whenv_agents.train(home / "run", method="ppo", steps=1, quiet=True, **given)
    return home, shutil.copytree(home, tmp_path_factory.mktemp("copy") / "home")


@pytest.fixture
def home(trained):
    shutil.rmtree(trained[0])
    return shutil.copytree(trained[1], trained[0])


def test_a_log_that_changed_only_in_its_last_row_is_refused(home):
    write_log(home, [i * i % 11 for i in range(299)] + [0])
    before = (home / "run" / "agent.json").read_bytes()
    with pytest.raises(whenv.WhenvError, match=r"the log or workload of .*orders.csv has changed"):
        resume(home)
    assert (home / "run" / "agent.json").read_bytes() == before


def test_a_floor_that_changed_is_refused(home):
    (home / "floor.txt").write_text(FLOOR.replace("oAoo", "ooAo"))
    with pytest.raises(whenv.WhenvError, match=r"the floor of AtticSwap.* has changed"):
        resume(home)


def test_a_run_without_hashes_resumes_and_measures_its_baselines_again(home):
    true = load_checkpoint(home / "run").training["baselines"]
    edit_record(home, lambda record: (record.pop("sha256"), record["baselines"].update(nearest=9)))
    assert resume(home)["nearest"] == true["nearest"]
    assert load_checkpoint(home / "run").training["sha256"]


@pytest.mark.parametrize("value", [None, "x", -1, [[]], {"x": []}, float("nan")])
def test_any_damaged_field_of_the_record_gets_an_error_of_ours(home, value):
    whole, record = (
        (home / "run" / "agent.json").read_text(),
        load_checkpoint(home / "run").training,
    )
    places = [(None, name) for name in record]
    places += [
        (part, name) for part in ("budget", "settings", "baselines") for name in record[part]
    ]
    for part, name in places:
        (home / "run" / "agent.json").write_text(whole)
        edit_record(home, lambda record: record.get(part, record).update({name: value}))  # noqa: B023
        may_be_none = part == "settings" or name.startswith("max_")
        if value is None and may_be_none and name not in ("envs", "workloads", "seed", "vary"):
            continue
        with pytest.raises(whenv.WhenvError, match="is damaged" if part != "settings" else None):
            resume(home)


@pytest.mark.parametrize(("method", "noted"), [(None, True), ("ppo", False)])
def test_a_run_that_names_no_method_is_told_of_evolution(tmp_path, capsys, method, noted):
    whenv_agents.train(tmp_path, "Fleet", method=method, steps=1, size=(10, 8), requests=30)
    assert ("--method evolution" in capsys.readouterr().err) == noted
