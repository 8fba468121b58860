"""The built-in policies, in a user's own loop and in a benchmark."""

import numpy as np
import pytest

import whenv
from conformance.kinds import BUILT_IN, episode, every_form, every_id, every_kind

REQUESTS = 8


def bench(form, policies=None, **options):
    arguments = form.quick(requests=REQUESTS)
    return whenv.bench(form.id, None, policies, seeds=2, quiet=True, **options, **arguments)


@every_form
def test_every_built_in_policy_plays_legally_in_every_view(form):
    env = form.make(strict=True)
    for name in form.family.default_policies:
        policy, (seen, _) = whenv.make_policy(name, env, 0), env.reset(seed=0)
        for _ in range(15):
            action, _ = policy.predict(seen)
            assert action in env.action_space, name
            seen = env.step(action)[0]


@every_form
def test_the_reference_serves_all_and_plays_each_lane_as_it_plays_alone(form):
    reference, single = form.family.reference, form.make(requests=4, strict=True)
    alone = []
    for seed in range(2):
        alone.append([info["cost"] for *_, info in episode(single, reference, seed)])
        assert single.served == 4
    lanes = form.make_vec(2, requests=4, strict=True)
    policy, (seen, _), costs = whenv.make_policy(reference, lanes, 0), lanes.reset(seed=0), []
    for _ in range(max(map(len, alone))):
        seen, *_, info = lanes.step(policy.predict(seen, deterministic=True)[0])
        costs.append(info["cost"])
    assert [np.array(costs)[: len(each), lane].tolist() for lane, each in enumerate(alone)] == alone


@every_id
def test_a_benchmark_has_the_costs_of_a_plain_loop_and_none_below_the_bound(form):
    results, env = bench(form), form.make(requests=REQUESTS)
    assert results.failures == []
    assert [row["policy"] for row in results.rows] == form.family.default_policies
    for row in results.rows:
        assert (row["illegal_actions"], row["unserved_requests"]) == (0, 0)
        assert np.all(np.array(row["bound_episodes"]) <= np.array(row["episodes"]) + 1e-9)
        looped = [episode(env, row["policy"], seed)[-1][4]["cost_per_request"] for seed in (0, 1)]
        assert row["episodes"] == pytest.approx(looped), row["policy"]


@every_kind
def test_results_are_stored_shown_and_loaded_whole(tmp_path, form):
    results = bench(form, form.family.default_policies[:2], out=tmp_path)
    loaded = whenv.load_results(tmp_path)
    assert (loaded.rows, loaded.to_json()) == (results.rows, results.to_json())
    for text in (loaded.to_text(), loaded.to_markdown(), loaded.to_latex(), loaded.to_csv()):
        assert form.name in text
    assert list(tmp_path.glob("*.png"))


@every_kind
def test_other_processes_play_the_same_episodes(form):
    if form.id not in BUILT_IN:
        pytest.skip("a worker knows only the kinds that `import whenv` registers")
    here, there = (bench(form, form.family.reference, jobs=jobs) for jobs in (1, 2))
    assert there.failures == []
    for key in ("episodes", "bound_episodes"):
        assert there.rows[0][key] == here.rows[0][key]
