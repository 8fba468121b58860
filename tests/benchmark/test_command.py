"""`whenv bench`, as it is typed."""

import io
import json
import shutil
import subprocess
import sys

import pytest

import whenv
from whenv_agents.chains.training import TRAINING

SMALL = "--env AtticSwap --requests 20 --seeds 2"


def policies_in(ran):
    return [row["policy"] for row in json.loads(ran.out)["rows"]]


def test_json_has_a_row_for_each_env_workload_and_policy(command):
    ran = command(
        f"{SMALL} --env whenv/WarehouseSlide-v0 --workload zipf --workload scan "
        "--policy nearest --policy direct --seed 3 --lookahead 1 --size 9x8 --boxes 11 --json"
    )
    same = whenv.bench(
        ["AtticSwap", "WarehouseSlide"],
        ["zipf", "scan"],
        ["nearest", "direct"],
        **{"seeds": 2, "seed": 3, "requests": 20, "lookahead": 1, "size": (9, 8), "boxes": 11},
    )
    printed = json.loads(ran.out)
    assert (ran.status, ran.err, len(printed["rows"])) == (0, "", 8)
    assert printed["settings"] == same.settings
    for row, expected in zip(printed["rows"], same.rows, strict=True):
        assert row.pop("seconds_per_request") > 0
        assert row.items() <= expected.items()
        assert row["ci95"][0] <= row["cost_per_request"] <= row["ci95"][1]


def test_by_default_four_ids_meet_every_built_in_policy_without_torch():
    script = (
        "import atexit, sys; from whenv.cli.app import main;"
        "atexit.register(lambda: print('torch' in sys.modules, file=sys.stderr)); main()"
    )
    line = [sys.executable, "-c", script, "bench", "--requests", "5", "--json"]
    ran = subprocess.run(line, capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stderr) == (0, "False\n")
    names = "block-lru random direct nearest recency frequency clairvoyant agent ppo"
    assert [row["policy"] for row in json.loads(ran.stdout)["rows"]] == 4 * names.split()


def test_table_shows_the_figures_and_marks_offline_policies(command):
    line = f"{SMALL} --policy clairvoyant"
    (row,) = json.loads(command(f"{line} --json").out)["rows"]
    heading, _, shown, *_ = command(line).out.splitlines()
    assert heading.startswith("AtticSwap, zipf: 11x11, 108 boxes, 20 requests, 2 seeds, bound")
    assert shown.split()[:9] == [
        *("clairvoyant", "(offline)", f"{row['cost_per_request']:.2f}", "±"),
        f"{row['ci95'][1] - row['cost_per_request']:.2f}",
        *(f"{row['vs_block_lru']:.3f}", "±"),
        f"{row['vs_block_lru_ci95'][1] - row['vs_block_lru']:.3f}",
        f"{row['vs_bound']:.2f}",
    ]


def test_long_names_fold_to_80_columns_and_are_never_markup():
    name = "[bold]:smile:\x1b[2J" + "x" * 90
    text = str(whenv.bench("AtticSwap", "zipf", {name: "direct"}, requests=20))
    assert max(map(len, text.splitlines())) <= 80
    assert "[bold]:smile:\\x1b[2J" in text
    assert text.count("x") >= 90
    assert "…" not in text


def test_table_survives_an_output_that_is_only_ascii(command, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert command(f"{SMALL} --policy direct").status == 0
    assert " +-" in sys.stdout.buffer.getvalue().decode("ascii")


def test_what_a_policy_prints_stays_out_of_the_json(command, home):
    ran = command(f"{SMALL} --policy my_policies:Chatty --json")
    assert policies_in(ran) == ["my_policies:Chatty"]
    assert "thinking" in ran.err


def test_progress_is_shown_on_a_terminal(command, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    ran = command(f"{SMALL} --policy direct --json")
    assert "6/6" in ran.err
    assert policies_in(ran) == ["direct"]


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("FailsOnSeedOne", "seed 1: KeyError: 'no such shelf' (my_policies.py, line"),
        ("BadChain", "seed 0 (and seed 1): bad chain"),
        ("exits", "seed 0 (and seed 1): SystemExit: 3"),
    ],
)
def test_failing_policy_is_named_with_its_seed_and_other_rows_survive(
    command, home, policy, message
):
    ran = command(f"{SMALL} --policy my_policies:{policy} --policy direct --json")
    assert (ran.status, policies_in(ran)) == (1, ["direct"])
    assert f"my_policies:{policy} failed on AtticSwap, zipf, {message}" in ran.err
    assert json.loads(ran.out)["failures"][-1]["seed"] == 1


def test_run_carries_on_without_block_lru_on_a_floor_that_does_not_suit_it(command, home):
    (home / "map.txt").write_text("oAoo\nooAo\noooo\n")
    ran = command(f"{SMALL} --floor map.txt --policy block-lru --policy nearest --json")
    (row,) = json.loads(ran.out)["rows"]
    assert (ran.status, row["policy"], row["vs_block_lru"]) == (0, "nearest", None)
    assert ran.err.count("block-lru is left out") == 1
    assert command(f"{SMALL} --floor map.txt --policy block-lru").status == 1


def test_share_of_a_log_that_does_not_fit_is_reported(command, home):
    (home / "items.txt").write_text("tea\n" * 6 + "jam\n" * 3 + "oil\n")
    ran = command("--env AtticSwap --workload items.txt --boxes 2 --policy direct --json")
    assert "10% of the rows are left out" in ran.err
    assert json.loads(ran.out)["rows"][0]["requests"] == 9


def test_column_options_reach_the_log(command, home):
    line = "--env AtticSwap --workload orders.csv --policy direct --seeds 1"
    assert "12 boxes" in command(line).out
    assert "20 boxes" in command(f"{line} --item-column order --order-column none").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--env Attic", "unknown env 'Attic'"),
        ("--policy neerest", "did you mean 'nearest'"),
        ("--policy nowhere:Policy", "cannot import 'nowhere'"),
        ("--policy runs/none.zip", "no trained agent"),
        ("--workload missing.csv", "no order log"),
        ("--boxes 130", "AtticSwap: boxes=130 does not fit"),
        ("--seeds 0", "seeds=0 is out of range"),
        ("--seed -1", "seed=-1 is out of range"),
        ("--jobs 0", "jobs=0 is out of range"),
        ("--jobs 2 --cluster nonsense", "do not go together"),
        ("--cluster nonsense", "not a scheduler's address"),
        ("--out map.txt --policy direct", "map.txt is a file"),
    ],
)
def test_bad_input_gets_one_message(command, home, line, message):
    ran = command(line)
    assert (ran.status, ran.out, ran.err.count("\n")) == (1, "", 1)
    assert message in ran.err


def test_a_policy_takes_a_label_unless_the_whole_is_a_path(home, command):
    for folder in ("lr=3", "ppo"):
        shutil.copytree(TRAINING.shipped / "agent", home / folder)
    specs = "mine=my_policies:Exchange", "lr=3", "a=lr=3", "ppo", "agent", "direct"
    line = "--env AtticSwap --requests 60 --seeds 1 --json --policy " + " --policy ".join(specs)
    costs = {row["policy"]: row["episodes"] for row in json.loads(command(line).out)["rows"]}
    assert costs["lr=3"] == costs["a"] == costs["ppo"] == costs["agent"] != costs["direct"]
    assert costs["mine"] == costs["direct"]
