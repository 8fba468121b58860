"""`jobs`: episodes in other processes of this machine."""

import json
import subprocess
import sys
import threading

import psutil
import pytest

import whenv
from benchmark.watching import untimed


def test_processes_give_the_rows_of_one_process_and_outlast_a_crash(home, command):
    line = (
        "--env AtticSlide --env WarehouseSwapMoves --workload orders.csv --seeds 1 --json "
        "--policy random --policy my_policies:Chatty --policy my_policies:BadChain"
    )
    before = psutil.Process().children()
    alone, together = (json.loads(command(f"{line} --jobs {jobs}").out) for jobs in (1, 2))
    for row in (*alone["rows"], *together["rows"]):
        del row["seconds_per_request"]
    assert alone == together
    assert (len(alone["rows"]), len(alone["failures"])) == (4, 2)

    policies = ["my_policies:crashes", "direct"]
    results = whenv.bench("AtticSwap", "zipf", policies, seeds=1, requests=5, jobs=2)
    assert [row["policy"] for row in results.rows] == ["direct"]
    assert [each["error"] for each in results.failures] == ["its process died with exit status 7"]
    assert psutil.Process().children() == before


def test_script_needs_no_main_guard_and_may_pass_a_lambda(home):
    (home / "script.py").write_text(
        "import whenv, my_policies\n"
        "mine = {'direct': lambda env: my_policies.Exchange(env)}\n"
        "print(whenv.bench('AtticSwap', 'zipf', mine, requests=20, jobs=2).to_json())\n"
    )
    with (home / "printed.json").open("w") as printed:
        subprocess.run([sys.executable, "script.py"], stdout=printed, check=True)
    expected = whenv.bench("AtticSwap", "zipf", "direct", requests=20)
    assert untimed(whenv.load_results("printed.json")) == untimed(expected)


def test_factory_that_cannot_be_pickled_is_refused_by_name():
    lock = threading.Lock()
    with pytest.raises(whenv.WhenvError, match="the policy 'locked' cannot be sent"):
        whenv.bench(policies={"locked": lambda env: lock}, jobs=2)
