import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN, PPO

import whenv
from episodes import make, play

FLOOR = {"size": (5, 4), "requests": 12, "strict": False}


def saved(tmp_path, algorithm, name, view):
    env = make(name, view=view, **FLOOR)
    extra = {"buffer_size": 10} if algorithm is DQN else {}
    model = algorithm("MultiInputPolicy" if view == "state" else "MlpPolicy", env, seed=0, **extra)
    model.save(tmp_path / "model.zip")
    return env, model, tmp_path / "model.zip"


@pytest.mark.parametrize(
    ("algorithm", "view"),
    [
        (MaskablePPO, "planes"),
        (MaskablePPO, "state"),
        (PPO, "shortlist"),
        (A2C, "planes"),
        (DQN, "shortlist"),
    ],
)
def test_a_model_plays_as_it_does_in_its_own_view(tmp_path, algorithm, view):
    env, model, path = saved(tmp_path, algorithm, "WarehouseSwap", view)

    class Own:
        def predict(self, observation):
            masked = algorithm is MaskablePPO
            masks = {"action_masks": env.unwrapped.action_masks()} if masked else {}
            return model.predict(observation, deterministic=True, **masks)

    assert play(make("WarehouseSwap", **FLOOR), path) == play(env, Own())


@pytest.mark.parametrize("name", ["AtticSlide", "AtticSlideMoves", "WarehouseSwapMoves"])
def test_a_shortlist_model_moves_to_other_floors_and_to_single_moves(tmp_path, name):
    path = saved(tmp_path, PPO, "AtticSwap", "shortlist")[2]
    assert len(play(make(name, requests=5, size=(9, 7)), path)) == 5


def test_a_model_of_another_floor_is_refused(tmp_path):
    path = saved(tmp_path, PPO, "AtticSwap", "planes")[2]
    with pytest.raises(whenv.WhenvError, match="no view of this 11x11 floor"):
        whenv.make_policy(path, make("AtticSwap"))


@pytest.mark.parametrize(
    ("name", "message"), [("a.zip", "cannot load"), ("a.txt", "not a trained")]
)
def test_a_file_that_is_no_model_is_refused(tmp_path, name, message):
    (tmp_path / name).write_text("nothing")
    with pytest.raises(whenv.WhenvError, match=message):
        whenv.make_policy(tmp_path / name, make("AtticSwap"))
