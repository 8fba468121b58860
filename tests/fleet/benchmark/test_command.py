"""`whenv bench --env Fleet`."""

import csv
import io
import json

import numpy as np
import pytest

import whenv
from benchmark.watching import untimed
from fleet.fleets import POLICIES, RING, SMALL, fleet
from whenv.fleet.family import FLEET

FLAGS = "--env Fleet --size 10x8 --robots 4 --requests 20 --seeds 2"
SHARES = ["share_empty", "share_loaded", "share_blocked", "share_at_rest"]

pytestmark = pytest.mark.usefixtures("home", "no_plots")


def play(env, policy, seed):
    """A plain loop. Returns the ticks."""
    policy, total = whenv.make_policy(policy, env, seed=seed), 0
    observation, over = env.reset(seed=seed)[0], False
    while not over:
        action, _ = policy.predict(observation, deterministic=True)
        observation, _, over, _, info = env.step(action)
        total += info["cost"]
    return total


def test_every_built_in_policy_is_set_beside_nearest(command):
    ran = command(FLAGS)
    assert (ran.status, ran.err) == (0, "")
    assert all(word in ran.out for word in ("ticks/request", "vs nearest", "req/hour", "blocked"))
    assert "Block-LRU" not in ran.out
    rows = {row["policy"]: row for row in json.loads(command(f"{FLAGS} --json").out)["rows"]}
    assert list(rows) == list(FLEET.policies)
    for row in rows.values():
        ratio = row["cost_per_request"] / rows["nearest"]["cost_per_request"]
        assert (row["vs_reference"], row["vs_block_lru"]) == (pytest.approx(ratio), None)
        assert row["vs_bound"] > 1


@pytest.mark.parametrize("policy", POLICIES)
def test_a_row_has_the_figures_of_a_plain_loop_on_both_ids(command, policy):
    flags = f"{FLAGS} --env FleetMoves --window 6 --turn 2 --lift 1 --pick 4 --seed 7"
    rows = json.loads(command(f"{flags} --policy {policy} --json").out)["rows"]
    env, ticks, waits, spent = fleet(**SMALL, window=6, turn=2, lift=1, pick=4), [], [], []
    for seed in (7, 8):
        ticks.append(play(env, policy, seed))
        waits.append(env.waits)
        spent.append(np.divide(list(env.time_spent.values()), 4 * ticks[-1]))
    assert len(rows) == 2
    for row in rows:
        assert row["episodes"] == [each / 20 for each in ticks]
        assert row["requests_per_hour"] == pytest.approx(5400 * 40 / sum(ticks))
        assert row["wait_mean"] == pytest.approx(np.mean(waits))
        assert row["wait_p95"] == pytest.approx(np.percentile(waits, 95, axis=1).mean())
        assert [row[name] for name in SHARES] == pytest.approx(np.mean(spent, axis=0))


def test_a_fleet_that_never_moves_has_no_cost_and_no_waits():
    class Idle:
        whenv_env = "FleetMoves"

        def predict(self, observation, *_, **__):
            return np.zeros(1, np.int64), None

    results = whenv.bench("FleetMoves", "zipf", Idle(), floor=RING, robots=1, requests=3, seeds=1)
    (row,) = results.rows
    assert (row["unserved_requests"], row["wait_mean"], row["share_at_rest"]) == (3, None, 1)
    assert row["vs_reference"] is None
    assert "stalled" in results.notes[0]
    assert "100.0%" in str(results)


def test_a_run_on_a_log_resumes_in_other_processes_and_is_reported(home, command):
    line = "--env Fleet --workload orders.csv --robots 3 --seeds 2 --out run"
    line += " --policy two=home --policy two=random"
    assert "60 requests" in command(line).out
    whole, journal = whenv.load_results("run"), home / "run" / "episodes.jsonl"
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:-4]))
    assert "4 of 8" in command(f"{line} --jobs 2").err
    assert untimed(whenv.load_results("run")) == untimed(whole)
    assert "it has robots 3, not 2" in command(f"{line} --robots 2").err
    (line,) = csv.DictReader(io.StringIO(command("run --format csv", "report").out))
    assert (line["robots"], float(line["wait_p95"])) == ("3", whole.rows[0]["wait_p95"])


def test_joined_runs_share_nearest_and_never_pool_it(home, command):
    command(f"{FLAGS} --policy home --out a")
    command(f"{FLAGS} --policy random --reference home --out b")
    assert "vs nearest" in command("a b", "report").out
    saved = json.loads((home / "b/results.json").read_text())
    (nearest,) = (row for row in saved["reference_rows"] if row["policy"] == "nearest")
    nearest["episodes"][0] += 1
    (home / "b/results.json").write_text(json.dumps(saved))
    assert "nearest has different costs" in command("a b", "report").err


def test_a_fleet_and_a_chain_id_share_a_run():
    results = whenv.bench(["AtticSwap", "Fleet"], "zipf", "frequency", requests=20, seeds=1)
    chains, robots = csv.DictReader(io.StringIO(results.to_csv()))
    assert (chains["robots"], robots["robots"], robots["vs_block_lru"]) == ("", "8", "")
    assert [axes.get_xlabel() for axes in results.plot().axes] == [
        "cost per request",
        "ticks per request",
    ]


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("bench", "--robots 4", "only a fleet takes --robots, and AtticSwap has no robots"),
        ("bench", "--env Fleet --env AtticSlide --lift 1 --pick 2", "--lift and --pick"),
        ("bench", "--env Fleet --lookahead 3", "give --window"),
        ("bench", "--env Fleet --robots 300", "more than the 216 boxes"),
        ("bench", "--env Fleet --policy block-lru", "only knows chains"),
        ("bench", "--env Fleet --reference recency", "only knows chains"),
        ("bench", "--policy home", "only plays a fleet"),
        ("bench", "--suite fleet --robots 4", "--robots would change the work"),
        ("bench", "--suite fleet --policy direct", "only knows chains"),
        ("bench", "--suite standard --env Fleet", "Fleet is not in the suite"),
        ("watch", "--turn 0 --out a.png", "only a fleet takes --turn"),
        ("play", "--env Fleet", "whenv watch --env Fleet"),
        ("play", "--env FleetMoves", "cannot be played by hand"),
    ],
)
def test_bad_input_gets_one_message(command, name, line, message):
    ran = command(line, name)
    assert (ran.status, ran.out, ran.err.count("\n")) == (1, "", 1)
    assert message in ran.err
