"""A stalled episode gives no cost, ratio, rate or score, in any form."""

import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

import whenv
from whenv.benchmark.suites import Suite
from whenv.chains.family import CHAINS

SMALL = {"size": (3, 3), "requests": 10, "quiet": True}
STORED = Path(__file__).parents[1] / "released" / "1.1.0" / "results-stalled"
HIDDEN = ("cost_per_request", "ci95", "vs_block_lru", "vs_block_lru_ci95", "vs_bound")


class Idle:
    def __init__(self, env):
        self._nothing = np.zeros(env.action_space.shape, np.int64)

    def predict(self, observation):
        return self._nothing, None


def idle_on_seed_one(env):
    idle, working = Idle(env), whenv.make_policy("nearest", env)

    class Either:
        def predict(self, observation):
            return (idle if env.np_random_seed == 1 else working).predict(observation)

    return Either()


def texts(results):
    return results.to_text(), results.to_markdown(), results.to_latex(), results._repr_html_()


def test_one_stalled_seed_takes_the_cost_of_its_row_and_no_other(tmp_path):
    policies = {"mine": idle_on_seed_one, "direct": "direct"}
    results = whenv.bench("AtticSwapMoves", "scan", policies, seeds=3, out=tmp_path, **SMALL)
    mine, direct = results.rows
    assert [mine[key] for key in HIDDEN] == [None] * len(HIDDEN)
    assert [cost is None for cost in mine["episodes"]] == [False, True, False]
    assert mine["cost_over_time"] == []
    assert all(direct[key] for key in HIDDEN)
    assert all(f"stalled, {mine['unserved_requests']} left" in text for text in texts(results))
    assert np.isnan(results.to_pandas()["cost_per_request"][0])
    assert whenv.load_results(tmp_path) == results
    for kind in ("cost", "cost-over-time"):
        assert any("stalled" in text.get_text() for text in results.plot(kind).axes[0].texts)


def test_a_fleet_that_serves_nothing_has_no_rate_and_no_ratio():
    arguments = {"size": (7, 7), "robots": 2, "requests": 5, "seeds": 2, "quiet": True}
    results = whenv.bench("FleetMoves", "uniform", Idle, **arguments)
    (row,) = results.rows
    assert row["unserved_requests"] == 10
    assert [row[key] for key in ("vs_reference", "requests_per_hour", "wait_mean")] == [None] * 3
    assert results.plot("cost").axes[0].get_xlim()[1] > row["bound_per_request"]


def test_one_stalled_training_run_takes_the_cost_of_the_pool():
    policies = {"mine": ["direct", idle_on_seed_one]}
    (row,) = whenv.bench("AtticSwapMoves", "scan", policies, seeds=2, **SMALL).rows
    assert (row["cost_per_request"], row["episodes"][1]) == (None, None)
    assert row["episodes"][0] == np.mean([run[0] for run in row["run_episodes"]])


def test_there_is_no_ratio_to_a_reference_that_stalled():
    (row,) = whenv.bench("AtticSwapMoves", "scan", "direct", reference=Idle, **SMALL).rows
    assert row["vs_reference"] is None
    assert row["cost_per_request"] > 0


def test_a_policy_that_stalls_has_no_score_and_a_stored_one_is_hidden(monkeypatch):
    envs, small = ("whenv/AtticSwapMoves-v0",), {"": {"size": (3, 3)}}
    suite = Suite("tiny", envs, ("scan",), episodes=2, requests=10, sha256="", variants=small)
    monkeypatch.setattr(CHAINS, "suites", [suite])
    results = whenv.bench(suite="tiny", policies={"idle": Idle, "direct": "direct"}, quiet=True)
    assert [score["policy"] for score in results.scores] == ["direct"]
    assert "idle has no score: it stalled in 1 of the cases" in results.notes

    flattering = results.scores[0] | {"policy": "idle", "score": 0.123}
    older = dataclasses.replace(results, scores=[flattering, *results.scores])
    assert not any("0.123" in text for text in texts(older))
    assert [label.get_text() for label in older.plot().axes[0].get_yticklabels()] == ["direct"]


@pytest.mark.parametrize("reference", [None, "home", "idle"])
def test_stored_rows_keep_their_numbers_and_do_not_show_them(reference):
    then = json.loads((STORED / "results.json").read_text())["rows"][0]
    results = whenv.report(STORED, reference=reference)
    assert results.rows[0]["cost_per_request"] == then["cost_per_request"]
    for text in texts(results):
        assert f"stalled, {then['unserved_requests']:,} left" in text
        assert f"{then['cost_per_request']:.2f}" not in text
        assert f"{then['vs_reference']:.3f}" not in text


def test_a_video_gives_no_cost_for_a_stalled_episode():
    policies = {"idle": Idle, "direct": "direct"}
    video = whenv.watch("AtticSwapMoves", "scan", policies, size=(3, 3), requests=3, speed=1024)
    assert video.costs["idle"] is None
    assert video.costs["direct"] > 0
