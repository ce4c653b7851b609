"""Adapters for other libraries. None of those libraries is imported."""

from typing import Any

import numpy as np

from fictplay._analysis.solve import solve
from fictplay._base.arrays import real_array
from fictplay._base.types import Floats

__all__ = ["psro_meta_solver"]


def psro_meta_solver(
    solver: Any, return_joint: bool = False
) -> list[Floats] | tuple[list[Floats], Floats]:
    """A `meta_strategy_method` for OpenSpiel's `PSROSolver`, on two-player constant-sum games.

    Returns an equilibrium ``[row, col]`` of ``solver.get_meta_game()``, and with `return_joint`
    also the (m, n) matrix of joint probabilities.

    Sampled payoffs need not add up exactly, so the game solved is half the difference of the two
    players' tables. Sampling noise cannot be told from a general-sum game, which is not refused.
    """
    tables = solver.get_meta_game()
    if len(tables) != 2:
        raise ValueError(
            f"solver's meta-game has {len(tables)} players, but psro_meta_solver needs 2; "
            'use another meta_strategy_method, such as "prd"'
        )
    first, second = (real_array(f"solver.get_meta_game()[{k}]", tables[k]) for k in range(2))
    if first.ndim != 2 or first.shape != second.shape:
        raise ValueError(
            "solver's meta-game must be two matrices of one shape (m, n), "
            f"not {first.shape} and {second.shape}"
        )
    solution = solve(first / 2 - second / 2)
    strategies = [solution.row_strategy, solution.col_strategy]
    return (strategies, np.outer(*strategies)) if return_joint else strategies
