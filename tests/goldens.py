"""Recording episodes, and comparing with the recordings."""

from pathlib import Path

import numpy as np

TESTS = Path(__file__).parent
SEED = 2019


def columns(steps, view):
    """All that these steps returned, as an array for each key."""
    rows = [
        (seen if view == "state" else {view: seen})
        | {"reward": reward, "terminated": terminated, "truncated": truncated, **info}
        for seen, reward, terminated, truncated, info in steps
    ]
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def assert_as_recorded(played, recorded):
    assert played.keys() - recorded.keys() <= {"cost_per_request", "illegal_actions"}
    for key, expected in recorded.items():
        np.testing.assert_allclose(played[key], expected, 1e-6, 1e-7, err_msg=key, strict=True)


def load(kind, stem):
    with np.load(TESTS / kind / "golden" / f"{stem}.npz") as recorded:
        return dict(recorded)


def record(kind, stem, arrays):
    if not (path := TESTS / kind / "golden" / f"{stem}.npz").exists():
        np.savez_compressed(path, **arrays)
        print("wrote", path)
