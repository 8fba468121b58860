"""The native vector env, against Gymnasium's own vector env over single envs."""

import numpy as np
import pytest
from gymnasium.vector import AutoresetMode

from conformance.kinds import Driver, every_form
from shapes import arrays_in, assert_same

LANES = 3


@every_form
@pytest.mark.parametrize("mode", AutoresetMode)
def test_lanes_play_as_single_envs_do(form, mode):
    arguments = {"requests": 3, "reward": "shaped"}
    native = form.make_vec(LANES, autoreset_mode=mode, threads=2, **arguments)
    options = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    sync, driver = form.make_vec(LANES, **options, **arguments), Driver(native)
    assert native.observation_space == sync.observation_space
    assert native.action_space == sync.action_space
    outlast = form.hook("outlast_reset", lambda name: ())(form.name)
    result, ends, ended = native.reset(seed=7), 0, np.zeros(LANES, bool)
    assert_same(result, sync.reset(seed=7))
    for step in range(2000):
        actions, earlier = driver.choose(result[0]), arrays_in(result)
        result = native.step(actions)
        assert_same(result, sync.step(actions))
        assert result[0] in native.observation_space
        assert not any(np.shares_memory(a, b) for a in arrays_in(result) for b in earlier)
        # In a step that resets a lane, a single env is not stepped, and so cannot clear these.
        stale = outlast if mode is AutoresetMode.NEXT_STEP and ended.any() else ()
        for name in {"action_masks", "served", "par", *native.lane_attributes} - {*stale}:
            assert_same(native.call(name), sync.call(name))
        ended = result[2] | result[3]
        if mode is AutoresetMode.DISABLED and ended.any():
            result, (seen, info) = (
                env.reset(options={"reset_mask": ended}) for env in (native, sync)
            )
            assert_same(result[0], seen)
            assert_same(result[1]["_action_mask"], info["_action_mask"])
            assert_same(result[1]["action_mask"][ended], info["action_mask"][ended])
        if (ends := ends + ended.sum()) > LANES and step >= 30:
            break
    assert ends > LANES
    assert_same(native.instance, sync.get_attr("instance"))
    native.close()
