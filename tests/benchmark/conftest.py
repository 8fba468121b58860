import dataclasses
import sys
import textwrap
from typing import NamedTuple

import pytest

from whenv.benchmark.suites import Suite
from whenv.chains.family import CHAINS
from whenv.chains.suites import SUITES
from whenv.cli.app import main

POLICIES = '''
    import os
    import pathlib
    import sys
    import time

    from my_helper import ends


    class Exchange:
        def __init__(self, env):
            self.floor = env.unwrapped.floor

        def plan(self, observation):
            origin, access = ends(self.floor, observation)
            return [origin, access, origin]


    class Chatty(Exchange):
        def plan(self, observation):
            print("thinking")
            return super().plan(observation)


    class BadChain(Exchange):
        def plan(self, observation):
            return [*ends(self.floor, observation), (99, 99)]


    class FailsOnSeedOne(Exchange):
        def __init__(self, env):
            super().__init__(env)
            self.env = env

        def plan(self, observation):
            if self.env.np_random_seed == 1:
                raise KeyError("no such shelf")
            return super().plan(observation)


    class Gated(FailsOnSeedOne):
        """On seed 1 it leaves its process ids in the folder GATE, and waits for a file there."""

        def plan(self, observation):
            gate = pathlib.Path(GATE)
            if self.env.np_random_seed == 1 and not (gate / "open").exists():
                (gate / f"waiting-{os.getpid()}-{os.getppid()}").touch()
                while not (gate / "open").exists():
                    time.sleep(0.02)
            return Exchange.plan(self, observation)


    def exits(env):
        sys.exit(3)


    def crashes(env):
        os._exit(7)
'''

HELPER = """
    import numpy as np


    def ends(floor, observation):
        box, point = observation["request"][0]
        y, x = np.argwhere(observation["grid"] == box)[0]
        return (x, y), floor.access[point]
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user's working folder, with a log, a map and a policy module that imports another."""
    home = tmp_path / "home"
    home.mkdir()
    (home / "my_policies.py").write_text(f"{textwrap.dedent(POLICIES)}\nGATE = {str(tmp_path)!r}\n")
    (home / "my_helper.py").write_text(textwrap.dedent(HELPER))
    lines = [f"{row // 3},item-{row * row % 23}\n" for row in range(60)]
    (home / "orders.csv").write_text("order,sku\n" + "".join(lines))
    (home / "map.txt").write_text("ooooo\noo#oo\nooAoo\n")
    monkeypatch.chdir(home)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield home
    for name in ("my_policies", "my_helper"):
        sys.modules.pop(name, None)


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(monkeypatch, capfd):
    """Runs `whenv bench`, or another command, with a line of arguments."""

    def run(line, name="bench"):
        monkeypatch.setattr(sys, "argv", ["whenv", name, *line.split()])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)
        monkeypatch.setenv("COLUMNS", "80")
        with pytest.raises(SystemExit) as stopped:
            main()
        return Ran(stopped.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes longer than all the rest of a small run."""
    monkeypatch.setattr("whenv.reports.plots.images", lambda draw, rows: [b"", b""])


@pytest.fixture
def tiny(monkeypatch):
    """A suite named "tiny", which is played in a moment."""
    envs = ("whenv/AtticSwap-v0", "whenv/WarehouseSwap-v0")
    draft = Suite("tiny", envs, ("zipf", "phases"), episodes=3, requests=20, sha256="")
    suite = dataclasses.replace(draft, sha256=draft.plan(None)[1]["sha256"])
    monkeypatch.setattr(CHAINS, "suites", [*SUITES, suite])
    return suite
