"""The exact content of the planes and the shortlist, worked out from the state view alone."""

import numpy as np
import pytest

from chains.model import l1
from shapes import SHAPES, assert_same, every_shape, make_bare, random_action
from whenv.chains.family import CHAINS
from whenv.chains.simulation import ChainSimulation


def side_by_side(name, arguments, view, steps=30):
    """The env of the state view, its observation, and the same moment in another view."""
    state, other = (
        make_bare(name, lookahead=3, view=each, **arguments) for each in ("state", view)
    )
    rng, (seen, _), (shown, info) = (
        np.random.default_rng(0),
        state.reset(seed=0),
        other.reset(seed=0),
    )
    for _ in range(steps):
        yield state, seen, shown
        action = random_action(rng, other.action_space, info["action_mask"])
        meant = action
        if view == "shortlist":
            meant = shortlist(state, seen)[action]
            meant = state.action_space.n - 1 if meant is None else state.floor.index(meant)
        shown, *outcome, info = other.step(action)
        seen, *expected, _ = state.step(meant)
        assert outcome == expected
        assert not (view == "shortlist" and info["illegal"])
        if any(outcome[1:]):
            return


def draft_of(env, seen):
    return env.floor.cells(np.argsort(seen["chain"].ravel())[-seen["chain"].max() - 1 :])


def signals(env, seen):
    """Recency, three heats and urgency, as planes."""
    boxes, later = env.settings.boxes, seen["request"][1:, 0].tolist()
    recency = np.where(seen["age"] < 0, 0, boxes / (boxes + abs(seen["age"])))
    heats = [heat / (heat + half) for heat, half in zip(seen["heat"], (0.5, 3, 30), strict=True)]
    urgency = np.zeros(recency.shape)
    for box in set(later) - {-1}:
        urgency[seen["grid"] == box] = 1 - later.index(box) / (len(later) + 1)
    return np.array([recency, *heats, urgency])


def planes(env, seen):
    def marks(cells):
        plane = np.zeros(grid.shape)
        for x, y in cells:
            plane[y, x] = 1
        return plane

    grid, draft = seen["grid"], draft_of(env, seen)
    ground = np.select([env.floor.ground == -3, env.floor.ground == -2], [0, 0.5], 1)
    marked = map(marks, (env.floor.access, draft[:1], draft[-1:], draft))
    return np.array([ground, grid == -1, *marked, *signals(env, seen)[[0, 2, 4]]])


def detours(env, seen):
    """The nearest free slot, and the detour of each legal cell on the way there."""
    draft = draft_of(env, seen)
    legal = env.floor.cells(np.flatnonzero(env.action_masks()[:-1]))
    free = [draft[0], *(cell for cell in legal if seen["grid"][cell[::-1]] == -1)]
    goal = min(free, key=lambda cell: l1(draft[-1], cell))
    onward = {cell: 0 if cell in free else l1(cell, goal) for cell in legal}
    return goal, {cell: l1(draft[-1], cell) + onward[cell] - l1(draft[-1], goal) for cell in legal}


def shortlist(env, seen):
    """The cell of each row, or None for close."""
    draft, (goal, detour) = draft_of(env, seen), detours(env, seen)
    others = [cell for cell in detour if cell not in (goal, draft[0])]
    others.sort(key=lambda cell: (detour[cell], l1(draft[-1], cell)))
    return ([None, goal if detour else None, *others] + [None] * 24)[:24]


@every_shape
@pytest.mark.parametrize("suffix", ["", "Moves"])
def test_planes_are_as_documented(name, arguments, suffix):
    for env, seen, shown in side_by_side(name + suffix, arguments, "planes"):
        np.testing.assert_allclose(shown, planes(env, seen), atol=1e-6)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "Swap" in SHAPES[shape][0]])
def test_shortlist_rows_are_as_documented(shape):
    for env, seen, shown in side_by_side(*SHAPES[shape], "shortlist"):
        detour, draft, of_box = detours(env, seen)[1], draft_of(env, seen), signals(env, seen)
        if not detour:
            assert shown.tolist() == [[0, 0, 0, 1] + [0] * 10] * 24
            continue
        head = draft[-1]
        for row, chosen in zip(shown, shortlist(env, seen), strict=True):
            x, y = cell = chosen or draft[0]
            rise = np.mean([l1(cell, point) - l1(head, point) for point in env.floor.access])
            lengths = np.array([l1(head, cell), rise, detour[cell]])
            ends = cell == draft[0] or seen["grid"][y, x] == -1
            occupant = of_box[:, y, x] * (not ends)
            squashed = lengths / (abs(lengths) + max(env.par, 1) / 2)
            expected = [*squashed, ends, *occupant, *(of_box[:, head[1], head[0]] - occupant)]
            np.testing.assert_allclose(row, expected, atol=1e-5)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "Slide" in SHAPES[shape][0]])
def test_under_slide_the_shortlist_shows_the_true_cost_of_a_link(shape):
    for env, seen, shown in side_by_side(*SHAPES[shape], "shortlist", steps=12):
        twin, unit = ChainSimulation(env.settings), max(env.par, 1) / 2
        for row, cell in zip(shown, shortlist(env, seen), strict=True):
            if cell is not None:
                twin.load(seen)
                first_link = twin.state.progress["owed"][0]
                cost = twin.step(0, env.floor.index(cell))[1] - first_link
                assert row[0] == pytest.approx(cost / (cost + unit))


@every_shape
@pytest.mark.parametrize(
    ("suffix", "view"), [("", "planes"), ("", "shortlist"), ("Moves", "planes")]
)
def test_a_view_and_its_mask_can_be_rebuilt_from_a_state_observation(name, arguments, suffix, view):
    rebuilt = ChainSimulation(
        make_bare(name + suffix, lookahead=3, view=view, **arguments).settings
    )
    rebuilt_view = CHAINS.all_views[rebuilt.settings.view](rebuilt)
    for env, seen, shown in side_by_side(name + suffix, arguments, view, steps=15):
        rebuilt.load(seen)
        assert_same(rebuilt_view.observe_one(0), shown)
        assert_same(rebuilt.state.mask[0].astype(bool), env.action_masks())


@every_shape
def test_the_shortlist_has_the_same_spaces_on_every_floor(name, arguments):
    env = make_bare(name, view="shortlist", lookahead=2, **arguments)
    assert (env.observation_space.shape, env.action_space.n) == ((24, 14), 24)
    assert env.observation_space == make_bare("AtticSwap", view="shortlist").observation_space


@every_shape
def test_each_row_of_the_longlist_describes_the_legal_link_that_it_plays(name, arguments):
    env = make_bare(name, view="longlist", lookahead=2, **arguments)
    twin, rng = ChainSimulation(env.settings), np.random.default_rng(0)
    (shown, _), unit = env.reset(seed=0), max(env.par, 1) / 2
    for _ in range(25):
        assert shown in env.observation_space
        state, cells = env.present[0], env.view.rows[0]
        for row, cell in zip(shown, cells, strict=True):
            twin.load(state)
            first_link = twin.state.progress["owed"][0]
            _, cost, served, illegal, *_ = twin.step(0, cell)
            assert (row[2], illegal) == (served, False)
            assert row[0] == pytest.approx(min((cost - first_link) / unit, 4))
        free = np.flatnonzero(state["grid"] == -1)
        if "Swap" in name and len(free) and not np.all(cells == cells[0]):
            head = draft_of(env, state)[-1]
            offered = min(l1(head, cell) for cell in env.floor.cells(np.intersect1d(free, cells)))
            assert offered == min(l1(head, cell) for cell in env.floor.cells(free))
        shown = env.step(rng.integers(24))[0]


def test_the_shortlist_takes_the_lowest_of_very_many_equal_cells():
    """Walls leave only a diamond around the access point, whose cells are all as far from it."""
    rows = [["o" if abs(x) + abs(y) == 15 else "#" for x in range(-15, 16)] for y in range(-15, 16)]
    rows[15][15] = "A"
    arguments = {"floor": "\n".join(map("".join, rows)), "boxes": 1 + 4}
    state, listed = (make_bare("AtticSwap", view=v, **arguments) for v in ("state", "shortlist"))
    options = {"placement": [(15, 15), (0, 15), (30, 15), (15, 0), (15, 30)], "requests": [(1, 0)]}
    seen, _ = state.reset(options=options)
    listed.reset(options=options)
    assert listed.floor.cells(listed.view.rows[0, 1:]) == shortlist(state, seen)[1:]
