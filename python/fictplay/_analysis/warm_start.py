"""Reads the `init` of `solve`."""

import math
from typing import Any

import numpy as np

from fictplay._analysis.solution import Solution
from fictplay._base.options import choice
from fictplay._base.types import Floats, Labels
from fictplay._game.held import HeldGame
from fictplay._game.tree.game_tree import GameTree
from fictplay._spec.starts import read_init


def read_start(init: Any, game: HeldGame) -> tuple[Floats, Floats]:
    """Each side's strategy. For a stack, it may have a games axis."""
    shape = game.matrix.shape
    if isinstance(init, Solution):
        _check_order(init.row_labels, game.row_labels)
        _check_order(init.col_labels, game.col_labels)
        init = (init.row_strategy, init.col_strategy)
        if not isinstance(game.matrix, GameTree):
            init = tuple(map(_padded, init, shape[-2:]))
    elif isinstance(init, str):
        choice("init", init, ("uniform",), "a Solution, or a pair (row, col)")
    elif not isinstance(init, list | tuple | np.ndarray):
        raise TypeError(
            f'init must be "uniform", a Solution or a pair (row, col), not {type(init).__name__}'
        )
    row, col = read_init(init, game.matrix, game[1:])
    if row is None or col is None or not {row.shape[:-1], col.shape[:-1]} <= {(), shape[:-2]}:
        each = f", or a ({shape[0]}, actions) array with one for each game" * (len(shape) == 3)
        raise ValueError(
            f"init must give each player one action or one probability vector{each}; "
            "solve has no random starts and no runs"
        )
    return row, col


def normalised(start: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    return start[0] / math.fsum(start[0]), start[1] / math.fsum(start[1])


def _check_order(old: Labels, new: Labels) -> None:
    if old and new and tuple(old) != tuple(new[: len(old)]) and set(old) <= set(new):
        raise ValueError(
            "init is a Solution whose actions are in a different order from those of "
            "payoffs; reorder its strategies and pass them as a pair (row, col)"
        )


def _padded(strategy: Floats, size: int) -> Floats:
    """The actions that a game has gained since are not played."""
    *games, known = np.shape(strategy)
    if known >= size:
        return strategy
    padded = np.zeros((*games, size))
    padded[..., :known] = strategy
    return padded
