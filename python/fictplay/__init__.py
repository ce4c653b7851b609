"""Exact, fast fictitious play on two-player zero-sum games.

The algorithms are those of Lazarsfeld, Piliouras, Sim and Skoulakis, "Optimism Without
Regularization: Constant Regret in Zero-Sum Games" (NeurIPS 2025). Start with `simulate`.
"""

from fictplay import games, interop
from fictplay._build_info import build_info
from fictplay._core import VERSION as __version__
from fictplay._game import Game
from fictplay._measures import duality_gap, energy
from fictplay._read import read_game
from fictplay._result import Result
from fictplay._simulate import simulate
from fictplay._solve import Solution, solve
from fictplay._storage import load

__all__ = [
    "Game",
    "Result",
    "Solution",
    "__version__",
    "build_info",
    "duality_gap",
    "energy",
    "games",
    "interop",
    "load",
    "read_game",
    "simulate",
    "solve",
]
