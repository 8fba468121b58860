"""If a recorded episode fails, the dynamics have changed. That needs a new `-vN`."""

import numpy as np
import pytest

from conformance.golden import RECORD, path_of, replay
from conformance.kinds import every_form


@every_form
def test_a_recorded_episode_plays_as_it_did(form):
    if not (path := path_of(form)).exists():
        pytest.fail(f"there is no {path}: record it with `{RECORD}`")
    with np.load(path) as file:
        recorded = dict(file)
    played = replay(form, recorded["actions"])
    # Release 1.0.0, which recorded the oldest episodes, had neither of these in `info`.
    assert played.keys() - recorded.keys() <= {"cost_per_request", "illegal_actions"}
    for key, expected in recorded.items():
        np.testing.assert_allclose(played[key], expected, 1e-6, 1e-7, err_msg=key, strict=True)
