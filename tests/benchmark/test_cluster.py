"""`cluster`: a real Dask scheduler and its workers, all on 127.0.0.1."""

import contextlib
import functools
import json
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import whenv
from benchmark.watching import has_ended, untimed, wait_for, waiting_at
from whenv.benchmark import cluster
from whenv.benchmark.policies import PolicyEntry, pack
from whenv.chains.family import CHAINS
from whenv.policies.specs import find_factory
from whenv_agents import train
from whenv_agents.chains.training import TRAINING

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """Its processes work in a folder of their own, where none of the user's files are."""

    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self._folder]
        workers = [self._start("worker", self.address, *options) for _ in range(count)]
        log = self._folder / "log"
        wait_for(lambda: log.read_text().count("Registered to") == count)
        return workers

    def _start(self, *arguments):
        log = self._stack.enter_context((self._folder / "log").open("a"))
        line = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        process = subprocess.Popen(line, cwd=self._folder, stdout=log, stderr=log)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def dask(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("dask")
    monkeypatch.setenv("TMPDIR", str(folder))
    with contextlib.ExitStack() as stack:
        yield Dask(folder, stack)


def children(workers):
    return [child for worker in workers for child in psutil.Process(worker.pid).children()]


def test_cluster_gives_the_local_results_even_when_a_worker_is_killed(home, dask, tiny):
    workers = dask.add_workers(2)
    shutil.copytree(TRAINING.shipped / "agent", home / "trained")
    policies = ["trained", "my_policies:Gated", "my_policies:FailsOnSeedOne"]

    class Ready:
        whenv_view = "shortlist"

        def predict(self, observation):
            return 1, None

    run = functools.partial(
        whenv.bench,
        ["AtticSwap", "WarehouseSwapMoves"],
        ["orders.csv", "zipf"],
        [*policies, functools.partial(find_factory("my_policies:Exchange", CHAINS)), Ready()],
        floor="map.txt",
        requests=30,
        seeds=3,
    )
    with ThreadPoolExecutor() as thread:
        remote = thread.submit(run, cluster=dask.address)
        try:
            player, parent = waiting_at(home.parent)
            wait_for(lambda: all(children([worker]) for worker in workers))
            (victim,) = (worker for worker in workers if worker.pid == parent)
            victim.kill()
            wait_for(lambda: has_ended(player))
        finally:
            (home.parent / "open").touch()
    local = run()
    assert untimed(remote.result()) == untimed(local)
    assert remote.result().failures == local.failures
    assert (len(local.rows), len(local.failures)) == (16, 4)
    scored = functools.partial(whenv.bench, suite="tiny", policies={"two": ["direct", "nearest"]})
    assert scored(cluster=dask.address).scores == scored().scores != []
    fleet = functools.partial(whenv.bench, "Fleet", "orders.csv", "home", robots=3, seeds=1)
    assert untimed(fleet(cluster=dask.address)) == untimed(fleet()) != []

    # The workers that are left keep no process, and so no stale copy of the user's modules.
    workers.remove(victim)
    wait_for(lambda: not children(workers))


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
@pytest.mark.slow
def test_episode_that_kills_four_workers_fails_by_name_and_the_rest_are_written(home, dask):
    def deadly(env):
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(60)

    dask.add_workers(5)
    policies = {"deadly": deadly, "direct": "direct"}
    whenv.bench("AtticSwap", "zipf", policies, seeds=1, cluster=dask.address, out="out")
    results = whenv.load_results("out")
    assert [row["policy"] for row in results.rows] == ["direct"]
    assert [(each["policy"], each["error"]) for each in results.failures] == [
        ("deadly", "4 of the cluster's workers died playing it")
    ]


def test_cluster_without_workers_or_with_a_dying_scheduler_gives_a_message(home, dask, monkeypatch):
    run = functools.partial(whenv.bench, "AtticSwap", "zipf", "my_policies:Gated", requests=5)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "IDLE_SECONDS", 0)
        with pytest.raises(whenv.WhenvError, match="no workers"):
            run(cluster=dask.address)
    dask.add_workers(1)
    with ThreadPoolExecutor() as thread:
        remote = thread.submit(run, cluster=dask.address)
        try:
            waiting_at(home.parent)
        finally:
            dask.scheduler.kill()
    with pytest.raises(whenv.WhenvError, match=r"the cluster at .* failed"):
        remote.result()


@pytest.mark.parametrize("listening", [False, True])
def test_unreachable_scheduler_gives_one_message(command, monkeypatch, listening):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        ran = command(f"--cluster tcp://127.0.0.1:{held.getsockname()[1]}")
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert "cannot reach a Dask scheduler" in ran.err


def test_agents_travel_with_their_files_and_are_found_among_them(home, monkeypatch):
    monkeypatch.setattr("whenv.benchmark.policies.find_factory", lambda *_: object)
    (home / "run/best").mkdir(parents=True)
    for name in ("run/agent.json", "run/best/weights", "model.zip", "vecnormalize.pkl"):
        (home / name).write_text(name)
    payload = pack(
        {"a": PolicyEntry(home / "run", CHAINS), "b": PolicyEntry("model.zip", CHAINS)},
        with_files=True,
    )
    folder, model = map(pickle.loads, payload.specs.values())
    assert payload.files == {
        f"{folder}/agent.json": b"run/agent.json",
        f"{folder}/best/weights": b"run/best/weights",
        model: b"model.zip",
        model.replace("model.zip", "vecnormalize.pkl"): b"vecnormalize.pkl",
    }
    assert model.endswith(".zip")


def test_a_cluster_evolves_the_agent_that_one_process_does(dask, tmp_path, monkeypatch):
    dask.add_workers(1)
    given = {"method": "evolution", "size": (10, 8), "requests": 50, "steps": 5000, "quiet": True}
    train(tmp_path / "here", "Fleet", **given)
    monkeypatch.delattr("whenv_agents.lists.game.Trial.perform")  # Only the workers still have it.
    train(tmp_path / "there", "Fleet", cluster=dask.address, **given)
    here, there = (file.read_bytes() for file in tmp_path.glob("*/*.safetensors"))
    assert here == there
