"""An env that has travelled plays on as the original does, and apart from it."""

import pytest

from conformance.kinds import Driver, every_form
from copies import WAYS
from shapes import assert_same
from whenv.core.registry import IDS, load


@every_form
@pytest.mark.parametrize("lanes", [None, 3])
def test_a_copy_made_in_mid_episode_plays_on_identically(tmp_path_factory, form, lanes):
    def shown(env, result):
        own = load(IDS[form.id].vector).lane_attributes
        return result, env.action_masks(), [getattr(env, name) for name in own]

    arguments = {"requests": 8, "reward": "shaped", "render_mode": "ansi"}
    env = form.make_vec(lanes, **arguments) if lanes else form.make(**arguments)
    driver, (seen, _) = Driver(env), env.reset(seed=0)
    for _ in range(5):
        seen = env.step(driver.choose(seen))[0]
    env.render()
    twins = [way(env, tmp_path_factory.mktemp("copy")) for way in WAYS.values()]
    over = False
    for _ in range(25):
        action = None if over else driver.choose(seen)
        expected, *copied = (
            shown(each, each.reset() if over else each.step(action)) for each in (env, *twins)
        )
        assert_same(copied, [expected] * len(twins))
        seen, over = expected[0][0], not lanes and any(expected[0][2:4])
    ending = env.render(), env.reset()
    for twin in twins:
        assert_same((twin.render(), twin.reset()), ending)
