from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from fictplay._engine import Request
from fictplay._types import TieRule

__all__ = [
    "MAX_ROUNDS",
    "VERSION",
    "Batch",
    "draw_runs",
    "find_cycle",
    "max_threads",
    "read_exact_payoffs",
    "read_fractions",
    "simd_levels",
    "solve",
    "tie_choice",
]

_Floats = NDArray[np.float64]
_Arrays = dict[str, NDArray[Any]]
_Reading = tuple[list[int], int, float | None]

VERSION: str
MAX_ROUNDS: int

def simd_levels() -> tuple[str, list[str]]: ...
def max_threads() -> int: ...
def draw_runs(
    seed: bytes, numbers: NDArray[np.uint64], shape: tuple[int, int], threads: int
) -> tuple[_Floats, _Floats, NDArray[np.uint64]]: ...
def read_fractions(values: Sequence[float], unit: float | None) -> _Reading | None: ...
def read_exact_payoffs(values: Sequence[float]) -> _Reading | None: ...
def tie_choice(key: int, side: int, round: int, count: int) -> int: ...
def find_cycle(
    payoffs: _Floats,
    alternating: bool,
    optimism: float,
    tiebreak: str,
    starts: tuple[_Floats, _Floats],
    max_rounds: int,
) -> tuple[int, int, float, list[list[int]]] | None: ...

@final
class Batch:
    @staticmethod
    def exact(request: Request, tiebreak: str | TieRule) -> Batch: ...
    @staticmethod
    def regularized(request: Request, regularizer: str, step_size: float) -> Batch: ...
    def advance(
        self,
        until: int,
        times: NDArray[np.uint64],
        traces: _Arrays,
        last: _Arrays,
        finish: bool,
        progress: Callable[[int], object] | None,
    ) -> None: ...

def solve(
    payoffs: _Floats,
    start: tuple[_Floats, _Floats],
    tolerance: float,
    ofp_only: bool,
    max_rounds: int | None,
    max_seconds: float | None,
    out: dict[str, Any],
) -> None: ...
