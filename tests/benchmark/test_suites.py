"""Suites and their scores, references, and pooled training runs."""

import dataclasses
import json
import shutil
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import pytest

import whenv
from benchmark.watching import untimed
from whenv.benchmark.suites import all_suites
from whenv.chains.family import CHAINS
from whenv.fleet.family import FLEET

RETAIL_LOG = Path(__file__).parents[3] / "shared" / "data" / "retail-half-year.csv.gz"
RELEASED = {
    "standard": ("0789adccc94e8347bf056501940720d967ad54825fb5aaecf05ad855fd8600bd", 16, 10, 2000),
    "retail": ("9dc1bfef54f32a38aee7887d77771483120735d662bb00bf262d45ddf259e1ef", 4, 5, 1750),
    "fleet": ("0e51d987cd5d307139125e35984b38fd1c6d959e48b0ebca5f7bd4e678c2d3b6", 12, 5, 2000),
}

pytestmark = pytest.mark.usefixtures("tiny", "no_plots")


def put_the_retail_log(monkeypatch, folder):
    if not RETAIL_LOG.exists():
        pytest.skip("the retail log is not there")
    monkeypatch.setenv("WHENV_DATA", str(Path(shutil.copy(RETAIL_LOG, folder)).parent))


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_suite_never_changes(name, home, monkeypatch):
    if name == "retail":
        put_the_retail_log(monkeypatch, home)
        Path("retail").write_text("tea\njam\n")  # As a workload, this would come first.
    cases, stored, notes = all_suites()[name].plan(None)
    seeds = all_suites()[name].seeds
    found = stored["sha256"], len(cases), len(seeds), cases[-1].draw(seeds[-1]).length
    assert (found, notes) == (RELEASED[name], [])
    assert seeds.start > 2**32


def test_retail_episodes_begin_the_last_five_twenty_fifths_of_the_cut_log(home, monkeypatch):
    put_the_retail_log(monkeypatch, home)
    (case,), seeds = all_suites()["retail"].plan("AtticSwap")[0], all_suites()["retail"].seeds
    rows = whenv.read_log(RETAIL_LOG).rows
    kept = rows[np.isin(rows, np.argsort(-np.bincount(rows), kind="stable")[:108])]
    for stretch, seed in enumerate(seeds, 20):
        items, boxes = kept[int(stretch / 25 * len(kept)) :][:1750], case.draw(seed).requests[:1750]
        assert len(set(zip(items, boxes[:, 0], strict=True))) == len(set(items))


def test_a_score_is_the_geometric_mean_of_the_cases_ratios(command, tiny):
    printed = json.loads(command("--suite tiny --policy nearest --policy block-lru --json").out)
    plain = whenv.bench(
        tiny.envs, tiny.workloads, "nearest", seed=tiny.seeds.start, seeds=3, requests=20
    )
    nearest, reference = printed["scores"]
    ratios = [row["vs_block_lru"] for row in plain.rows]
    assert nearest["score"] == pytest.approx(geometric_mean(ratios))
    assert nearest["parts"]["WarehouseSwap"] == pytest.approx(geometric_mean(ratios[2:]))
    assert printed["bound_score"]["score"] < nearest["ci95"][0] < nearest["score"]
    assert (reference["policy"], reference["score"], reference["ci95"]) == ("block-lru", 1, [1, 1])
    assert printed["settings"]["suite"]["sha256"] == tiny.sha256


def test_the_fleet_suite_scores_against_nearest_for_each_size_of_fleet(monkeypatch):
    short = dataclasses.replace(all_suites()["fleet"], workloads=("zipf",), episodes=2, requests=20)
    monkeypatch.setattr(FLEET, "suites", [short])
    (score,) = whenv.bench(suite="fleet", policies="home").scores
    work = {"seed": short.seeds.start, "seeds": 2, "requests": 20}
    ratios = [
        whenv.bench("Fleet", "zipf", "home", robots=robots, **work).rows[0]["vs_reference"]
        for robots in (1, 8, 16)
    ]
    assert score["score"] == pytest.approx(geometric_mean(ratios))
    assert list(score["parts"].values()) == pytest.approx(ratios)


def test_a_narrowed_suite_says_so(command):
    ran = command("--suite tiny --env WarehouseSwap --policy direct")
    assert ran.out.startswith("Suite tiny, narrowed to WarehouseSwap: 2 cases")
    assert command("--suite tiny --policy direct").out.startswith("Suite tiny: 4 cases")


def test_other_instances_than_the_released_ones_are_noted(tiny, monkeypatch):
    monkeypatch.setattr(CHAINS, "suites", [dataclasses.replace(tiny, requests=19)])
    (note,) = whenv.bench(suite="tiny", policies="direct").notes
    assert "do not compare these scores" in note


@pytest.mark.parametrize(
    "option",
    [
        *("--requests 2000", "--seeds 10", "--seed 0", "--workload zipf", "--size 9x9"),
        *("--boxes 9", "--floor map.txt", "--lookahead 0", "--item-column sku"),
    ],
)
def test_an_option_that_would_change_the_work_is_refused_by_name(command, option):
    ran = command(f"--suite standard {option}")
    assert (ran.status, ran.out) == (1, "")
    assert ran.err.startswith(f"error: {option.split()[0]} would change the work")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"suite": "standart"}, "did you mean 'standard'"),
        ({"suite": "tiny", "access": [(0, 0)]}, "access would change the work"),
        ({"suite": "tiny", "envs": "AtticSwapMoves"}, "AtticSwapMoves is not in the suite"),
        ({"policies": {"block-lru": "direct"}}, "taken by the reference"),
        ({"policies": {"mine": []}}, "mine's runs is empty"),
        ({"request": 10}, "did you mean 'requests'"),
        ({"reference": "neerest"}, "did you mean 'nearest'"),
        ({"reference": ["nearest", "direct"]}, "there is one reference"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.bench(**arguments)


def test_a_policy_that_misses_a_case_has_no_score():
    def attic_only(env):
        if env.unwrapped.floor.kind != "attic":
            raise whenv.UnsuitableFloorError("it needs an attic")
        return whenv.make_policy("direct", env)

    results = whenv.bench(suite="tiny", policies=[attic_only, "direct"])
    assert [each["policy"] for each in results.scores] == ["direct"]
    assert "attic_only has no score: it misses 2 of the 4 cases" in results.notes
    assert "attic_only" in str(results)


def test_a_reference_adds_paired_ratios_and_leaves_the_score(command):
    both = whenv.bench(suite="tiny", policies=["direct", "nearest"])
    printed = json.loads(command("--suite tiny --policy direct --reference nearest --json").out)
    for row, own, other in zip(printed["rows"], both.rows[::2], both.rows[1::2], strict=True):
        low, high = row["vs_reference_ci95"]
        assert row["vs_reference"] == pytest.approx(
            own["cost_per_request"] / other["cost_per_request"]
        )
        assert low < row["vs_reference"] < high
    assert printed["scores"] == both.scores[:1]
    assert "vs best" in command("--suite tiny --policy direct --reference best=nearest").out


def test_specs_under_one_label_are_pooled_and_the_interval_covers_the_runs(command):
    line = "--env AtticSwap --requests 60 --seeds 10 --json --policy"
    (row,) = json.loads(command(f"{line} mine=direct --policy mine=random").out)["rows"]
    apart = json.loads(command(f"{line} direct --policy random").out)["rows"]
    costs = [each["cost_per_request"] for each in apart]
    assert row["run_episodes"] == [each["episodes"] for each in apart]
    assert row["cost_per_request"] == pytest.approx(np.mean(costs))
    assert row["ci95"][0] < costs[0] < costs[1] < row["ci95"][1]


def test_a_suite_resumes_in_other_processes_and_keeps_its_folder(home, command):
    line = "--suite tiny --policy two=direct --policy two=nearest --reference random --out run"
    assert "two (2 runs)" in command(line).out
    whole, journal = whenv.load_results("run"), home / "run" / "episodes.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-5]))
    assert "55 of 60" in command(f"{line} --jobs 2").err
    resumed = whenv.load_results("run")
    assert (untimed(resumed), resumed.scores) == (untimed(whole), whole.scores)
    assert "its suite is tiny, not none" in command("--policy direct --out run").err
