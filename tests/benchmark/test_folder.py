"""`out`: saving, resuming, refusing and loading."""

import csv
import functools
import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

import whenv
from benchmark.watching import has_ended, untimed, wait_for, waiting_at
from whenv.chains.family import CHAINS
from whenv.policies.specs import find_factory
from whenv.reports import plots
from whenv.reports.rows import Row
from whenv.workloads import Zipf
from whenv_agents.chains.training import TRAINING

KEPT = Path(__file__).parents[1] / "released" / "results-format-1"
MINE = {"workloads": "orders.csv", "floor": "map.txt", "policies": "my_policies:Exchange"}

run = functools.partial(whenv.bench, envs="AtticSwap", policies="direct", seeds=2, out="out")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_folder_holds_the_results_as_json_csv_and_plots(home):
    results = run(policies={"$\\bad$ 倉庫": "direct", "b": "clairvoyant"}, requests=20)
    assert whenv.load_results("out") == results
    saved = json.loads((home / "out/results.json").read_text())
    assert (saved["format_version"], saved["whenv_version"]) == (1, whenv.__version__)
    with (home / "out/results.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    for line, row in zip(lines, results.rows, strict=True):
        assert (line["policy"], line["offline"]) == (row["policy"], str(row["offline"]))
        assert [float(line["ci95_low"]), float(line["ci95_high"])] == row["ci95"]
        assert (line["seeds"], line["boxes"], line["format_version"]) == ("2", "108", "1")
    for plot in ("cost", "cost-over-time"):
        assert (home / f"out/{plot}.png").read_bytes().startswith(b"\x89PNG")
        assert (home / f"out/{plot}.pdf").read_bytes().startswith(b"%PDF")


def test_plots_show_each_rows_figures_and_the_bound():
    rows = whenv.load_results(KEPT).rows[:3]
    (bars,), (curves,) = plots.cost(rows).axes, plots.cost_over_time(rows).axes
    assert [bar.get_width() for bar in bars.patches] == [row["cost_per_request"] for row in rows]
    assert bars.get_yticklabels()[-1].get_text() == "clairvoyant (offline)"
    assert bars.lines[-1].get_xdata()[0] == rows[0]["bound_per_request"]
    drawn = [list(line.get_ydata()) for line in curves.lines]
    assert drawn == [*(row["cost_over_time"] for row in rows), [rows[0]["bound_per_request"]]]


def test_policy_that_is_off_the_scale_is_still_named_with_its_cost():
    rows = whenv.load_results(KEPT).rows[:3]
    rows[1]["cost_per_request"] = 900.0
    (bars,), (curves,) = plots.cost(rows).axes, plots.cost_over_time(rows).axes
    assert bars.get_xlim()[1] < 100
    assert "900.0 →" in [text.get_text() for text in bars.texts]
    assert curves.texts[0].get_text() == f"↑ {rows[1]['policy']} 900.0"


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_name_that_looks_like_a_formula_stays_text_in_the_csv(name):
    results = run(workloads={name: "zipf"}, policies={name: "direct"}, requests=5, out=None)
    (line,) = csv.DictReader(results.to_csv().splitlines())
    assert (line["workload"], line["policy"]) == (f"'{name}", f"'{name}")
    assert results.rows[0]["policy"] == name


@pytest.mark.usefixtures("no_plots")
def test_killed_run_loses_no_episode_leaves_no_process_and_resumes(home, command):
    line = "--env AtticSwap --policy my_policies:Gated --requests 20 --seeds 3 --out out --jobs 2"
    journal = home / "out/episodes.jsonl"
    with subprocess.Popen([sys.executable, "-m", "whenv", "bench", *line.split()]) as process:
        try:
            worker, _ = waiting_at(home.parent)
            wait_for(lambda: journal.exists() and journal.read_text().count("\n") == 8)
        finally:
            process.kill()
    wait_for(lambda: has_ended(worker))
    with pytest.raises(whenv.WhenvError, match="unfinished"):
        whenv.load_results("out")
    before = journal.read_text()
    (home.parent / "open").touch()

    ran = command(line.removesuffix("--jobs 2"))
    assert (ran.status, "8 of 9" in ran.err) == (0, True)
    assert journal.read_text().removeprefix(before).count("\n") == 1
    whole = run(policies="my_policies:Gated", requests=20, seeds=3, out=None)
    assert untimed(whenv.load_results("out")) == untimed(whole)


@pytest.mark.usefixtures("no_plots")
class TestResuming:
    def test_finished_run_plays_nothing_again(self, home):
        first, before = run(**MINE), contents(home / "out")
        assert run(**MINE) == first
        assert contents(home / "out") == before

    @pytest.mark.parametrize("lost", [1, 40])
    def test_torn_last_line_is_played_again(self, home, lost):
        first, journal = run(requests=20), home / "out/episodes.jsonl"
        journal.write_bytes(journal.read_bytes()[:-lost])
        assert untimed(run(requests=20)) == untimed(first)
        assert len([json.loads(line) for line in journal.read_text().splitlines()]) == 6

    def test_failed_episodes_are_tried_again(self, home):
        def needs_a_file(env):
            return find_factory(Path("choice").read_text(), CHAINS)(env)

        assert len(run(policies=needs_a_file, requests=5).failures) == 2
        (home / "choice").write_text("direct")
        assert run(policies=needs_a_file, requests=5).rows == whenv.load_results("out").rows != []

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"seeds": 3}, "it has seeds 2, not 3"),
            ({"seed": 1}, "it has seed 0, not 1"),
            ({"requests": 21}, "it has requests 20, not 21"),
            ({"lookahead": 1}, "it has lookahead 0, not 1"),
            ({"policies": "nearest"}, "it has policies"),
            ({"envs": ["AtticSwap", "AtticSlide"]}, "its envs or workloads differ"),
            ({"access": [(0, 0)]}, "the floor of AtticSwap, zipf has changed"),
            ({"workloads": {"zipf": Zipf(2)}}, "workload of AtticSwap, zipf has changed"),
            ({"policies": {"direct": "nearest"}}, "the policy direct has changed"),
        ],
    )
    def test_other_settings_are_refused_and_nothing_is_touched(self, home, change, message):
        run(requests=20)
        before = contents(home / "out")
        with pytest.raises(whenv.WhenvError, match=message):
            run(**{"requests": 20} | change)
        assert contents(home / "out") == before

    @pytest.mark.parametrize(
        ("file", "old", "new", "message"),
        [
            ("orders.csv", "19,item-8", "19,item-1", "the log or workload of"),
            ("map.txt", "oo#oo", "o#ooo", "the floor of"),
            ("my_policies.py", "thinking", "musing", "the policy my_policies:Exchange"),
            ("my_helper.py", "[0]\n", "[-1]\n", "the policy my_policies:Exchange"),
        ],
    )
    def test_changed_file_is_noticed(self, home, file, old, new, message):
        run(**MINE)
        (home / file).write_text((home / file).read_text().replace(old, new))
        with pytest.raises(whenv.WhenvError, match=f"{message}.* has changed"):
            run(**MINE)

    def test_retrained_agent_is_noticed_but_results_in_its_folder_are_not(self, home, monkeypatch):
        monkeypatch.setattr("whenv.benchmark.policies.find_factory", lambda *_: None)
        (home / "run").mkdir()
        (home / "run/weights").write_bytes(b"1")
        again = functools.partial(run, policies="run", requests=5, out="run/bench")
        assert again() == again()
        (home / "run/weights").write_bytes(b"2")
        with pytest.raises(whenv.WhenvError, match="the policy run has changed"):
            again()

    def test_factory_with_other_values_bound_to_it_is_played_again(self, home):
        def choosing(name):
            return lambda env: find_factory(name, CHAINS)(env)

        assert run(policies=choosing("direct")) == run(policies=choosing("direct"))
        fresh = run(policies=choosing("nearest"), out=None)
        assert untimed(run(policies=choosing("nearest"))) == untimed(fresh)

    def test_policy_is_not_changed_by_a_global_that_has_the_name_of_its_attribute(self, home):
        script = (
            "import sys, whenv, my_helper\n"
            "floor = sys.argv[1]\n"
            "class Mine:\n"
            "    def __init__(self, env): self.floor = env.unwrapped.floor\n"
            "    def plan(self, seen): return (2 * my_helper.ends(self.floor, seen))[:3]\n"
            "whenv.bench('AtticSwap', 'zipf', Mine, seeds=1, requests=5, out='out')\n"
        )
        (home / "script.py").write_text(script)
        journals = []
        for value in ("one", "another"):
            subprocess.run([sys.executable, "script.py", value], check=True)
            journals.append((home / "out/episodes.jsonl").read_text())
        assert journals[0] == journals[1]
        assert '"Mine"' in journals[0]

    def test_object_that_cannot_be_pickled_is_played_again(self, home):
        lock, asked = threading.Lock(), []
        policy = SimpleNamespace(predict=lambda seen: (121, asked.append(lock)))
        for runs in (1, 2):
            run(policies={"mine": policy}, requests=5)
            assert len(asked) == 10 * runs

    def test_files_of_something_else_are_never_overwritten(self, home):
        (home / "results.csv").write_text("precious")
        with pytest.raises(whenv.WhenvError, match="choose another folder"):
            run(out=home)
        assert (home / "results.csv").read_text() == "precious"


def test_folder_of_the_first_release_still_loads():
    results = whenv.load_results(KEPT)
    assert results.whenv_version == "1.0.0"
    assert [set(row) for row in results.rows] == [Row.__required_keys__] * 6
    assert results.to_csv() == (KEPT / "results.csv").read_text()
    assert "clairvoyant (offline)" in str(results)


@pytest.mark.usefixtures("no_plots")
def test_folder_of_the_first_release_still_resumes(tmp_path, monkeypatch):
    kept = whenv.load_results(KEPT)
    monkeypatch.setattr("whenv.benchmark.run.version", lambda name: kept.whenv_version)
    out = shutil.copytree(KEPT, tmp_path / "out")
    envs, policies = ["AtticSwap", "WarehouseSlide"], kept.settings["policies"]
    resumed = run(envs=envs, policies=policies, requests=100, out=out)
    assert (out / "episodes.jsonl").read_bytes() == (KEPT / "episodes.jsonl").read_bytes()
    assert [row["episodes"] for row in resumed.rows] == [row["episodes"] for row in kept.rows]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "there are no results"),
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format_version": 1}', "has no 'rows'"),
        ('{"format_version": 2}', "upgrade whenv"),
    ],
)
def test_what_cannot_be_loaded_is_explained(tmp_path, content, message):
    if content:
        (tmp_path / "results.json").write_text(content)
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.load_results(tmp_path)


def test_a_tilde_in_any_path_is_the_home_folder(home, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TRAINING.shipped / "agent", home / "trained")
    results = run(workloads="~/orders.csv", floor="~/map.txt", policies="~/trained", out="~/out")
    assert [row["policy"] for row in results.rows] == ["~/trained"]
    assert whenv.load_results("~/out") == whenv.load_results(home / "out") == results
    assert not Path("~").exists()


@pytest.mark.parametrize("path", ["", 5, "a\0b"])
def test_what_is_not_a_path_is_refused(path, home):
    for call in (lambda: run(out=path), lambda: whenv.load_results(path)):
        with pytest.raises(whenv.WhenvError, match="is not a path"):
            call()
