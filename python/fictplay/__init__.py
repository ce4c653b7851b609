"""Exact, fast fictitious play on two-player zero-sum games.

The algorithms are those of Lazarsfeld, Piliouras, Sim and Skoulakis, "Optimism Without
Regularization: Constant Regret in Zero-Sum Games" (NeurIPS 2025). Start with `simulate`.
"""

from fictplay import games, interop, paper, plot, two_by_two
from fictplay._build_info import build_info
from fictplay._core import VERSION as __version__
from fictplay._cycle import Cycle, find_cycle
from fictplay._game import Game
from fictplay._growth import GrowthExponent, growth_exponent
from fictplay._learner import Learner
from fictplay._measures import duality_gap, energy
from fictplay._read import read_game
from fictplay._result import Result
from fictplay._simulate import simulate
from fictplay._solve import Solution, solve
from fictplay._storage import load
from fictplay._sweep import sweep

__all__ = [
    "Cycle",
    "Game",
    "GrowthExponent",
    "Learner",
    "Result",
    "Solution",
    "__version__",
    "build_info",
    "duality_gap",
    "energy",
    "find_cycle",
    "games",
    "growth_exponent",
    "interop",
    "load",
    "paper",
    "plot",
    "read_game",
    "simulate",
    "solve",
    "sweep",
    "two_by_two",
]
