"""`whenv play`, with posted clicks."""

import itertools

import pygame
import pytest

import whenv
from render.stage import click, frames, key, make, pixel_of
from whenv.chains.playback import PLAYBACK
from whenv.playback.game import play_race
from whenv.playback.race import PolicyPlayer, Race
from whenv.render.painter import Painter
from whenv.render.scene import Look
from whenv.render.window import Window

# Box 1 stands on the access point, box 0 is wanted, and one slot is free.
SWAP = {"floor": "oAoo", "placement": [(3, 0), (1, 0), (2, 0)]}
SLIDE = {"floor": ".......\n.o.A.o.\n.......", "placement": [(5, 1), (3, 1)]}


class Game:
    def __init__(self, name, floor, placement, requests=((0, 0), (1, 0))):
        envs = [make(name, None, floor=floor, boxes=len(placement)) for _ in range(2)]
        self.you = PLAYBACK.person(envs[0].unwrapped.settings, envs[0], 0)
        self.rival = PolicyPlayer(envs[1], "nearest", whenv.make_policy("nearest", envs[1]), 0)
        for each in (self.you, self.rival):
            options = {"placement": placement, "requests": requests}
            each.observation, _ = each.env.reset(options=options)
            each.cut()
        self.race = Race([self.you, self.rival], leader=self.you)
        self.window = Window(Painter(self.you.simulation.settings, 2), Look(speed=100))

    def click(self, cell, card=0):
        return click(pixel_of(self.window.painter.cards[card].board, self.you.now.floor, cell))

    def lit(self):
        return sorted(self.you.now.floor.cells(self.you.lit()))


@pytest.fixture
def play(user):
    """Plays a game with the events of each frame in turn, and then closes it."""

    def run(game, *events):
        user(iter([*events, *frames(2)]))
        play_race(game.window, game.race, game.you)

    return run


def test_clicks_build_a_chain_and_the_rival_then_plays_the_same_request(play):
    game = Game("AtticSwap", **SWAP)
    play(game, [game.click((2, 0))], [game.click((0, 0))])
    assert game.you.env.unwrapped.last_chain == [(3, 0), (1, 0), (2, 0), (0, 0)]
    assert (game.you.now.spent, game.rival.now.spent) == (5, 3)
    assert game.you.now.served == game.rival.now.served == 1


def test_the_rival_waits_and_only_legal_cells_are_lit(play):
    game = Game("AtticSwap", **SWAP)
    assert game.lit() == [(0, 0), (2, 0), (3, 0)]
    play(game, [game.click((2, 0))])
    assert game.lit() == [(0, 0), (3, 0)]
    assert game.rival.now.served == game.rival.now.pending == 0


def test_lit_cells_show_in_the_picture():
    game = Game("AtticSwap", **SWAP)
    painter, labels, plain = game.window.painter, game.race.labels, game.race.scenes
    free = pixel_of(painter.cards[0].board, game.you.now.floor, (0, 0))
    unlit = painter.paint(plain, labels).get_at(free)
    assert painter.paint([game.you.scene(-1), plain[1]], labels).get_at(free).g > unlit.g + 100


def test_clicks_on_unlit_cells_or_off_your_floor_cost_nothing(play):
    game = Game("AtticSwap", **SWAP)
    wheel = click(game.click((0, 0)).pos, pygame.BUTTON_WHEELUP)
    play(game, [game.click((1, 0)), game.click((0, 0), card=1), click((0, 0)), wheel])
    assert game.you.now.served == game.you.now.pending == 0


@pytest.mark.parametrize("event", [key(pygame.K_RETURN), click((0, 0), pygame.BUTTON_RIGHT)])
def test_enter_closes_the_chain_and_a_double_press_spares_the_next_request(event, play):
    game = Game("AtticSwap", **SWAP)
    play(game, [event, event])
    assert game.you.env.unwrapped.last_chain == [(3, 0), (1, 0), (3, 0)]
    assert game.you.now.served == 1


@pytest.mark.parametrize("name", ["AtticSwap", "AtticSwapMoves"])
def test_a_request_that_needs_no_choice_plays_by_itself(name, play):
    game = Game(name, **SWAP, requests=[(1, 0), (0, 0)])
    play(game)
    assert (game.you.now.served, game.you.now.spent) == (1, 0)


def test_two_clicks_make_a_swap_and_a_second_click_on_a_box_puts_it_back(play):
    game = Game("AtticSwapMoves", **SWAP)
    play(game, [game.click(cell) for cell in [(2, 0), (2, 0), (3, 0), (1, 0)]])
    assert (game.you.now.served, game.you.now.spent) == (1, 2)
    assert game.you.now.where.tolist() == [1, 3, 2]


def test_a_box_slides_to_the_clicked_cell_by_a_shortest_way(play):
    game = Game("AtticSlideMoves", **SLIDE)
    play(game, [game.click((5, 1))], [game.click((1, 1))])
    assert (game.you.now.served, game.you.now.pending) == (0, 6)
    assert game.lit() == [(1, 1), (3, 1)]


def test_a_slide_stops_where_it_serves_the_request(play):
    game = Game("AtticSlideMoves", **SLIDE)
    play(game, [game.click(cell) for cell in [(3, 1), (1, 1), (5, 1), (2, 1)]])
    assert (game.you.now.served, game.you.now.spent) == (1, 4)
    assert game.you.now.floor.cells(game.you.now.where) == [(3, 1), (1, 1)]


def test_always_closing_scores_what_direct_does(user, command):
    user(itertools.repeat([key(pygame.K_RETURN)]))
    status, output, _ = command("play --size 5x4 --requests 6 --speed 99 --policy direct")
    you, direct = output.splitlines()
    assert status == 0
    assert you.endswith("6 of 6 served")
    assert you.removeprefix("you") == direct.removeprefix("direct")
