"""The theory of 2×2 games: equilibria, the dual plane, and the bounds on OFP's energy.

The notation is that of Lazarsfeld, Piliouras, Sim and Skoulakis, "Optimism Without
Regularization: Constant Regret in Zero-Sum Games" (NeurIPS 2025).
"""

from fictplay.two_by_two._equilibrium import Equilibrium, equilibrium
from fictplay.two_by_two._iterates import Iterates, Phases, iterates
from fictplay.two_by_two._plane import NormalizedGame, normalize, region

__all__ = [
    "Equilibrium",
    "Iterates",
    "NormalizedGame",
    "Phases",
    "equilibrium",
    "iterates",
    "normalize",
    "region",
]
