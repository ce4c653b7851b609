from collections.abc import Callable
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["MAX_ROUNDS", "VERSION", "Batch", "draw_runs", "max_threads", "simd_levels", "solve"]

_Floats = NDArray[np.float64]
_Arrays = dict[str, NDArray[Any]]

VERSION: str
MAX_ROUNDS: int

def simd_levels() -> tuple[str, list[str]]: ...
def max_threads() -> int: ...
def draw_runs(
    seed: bytes, numbers: NDArray[np.uint64], shape: tuple[int, int], threads: int
) -> tuple[_Floats, _Floats, NDArray[np.uint64]]: ...

@final
class Batch:
    def __new__(
        cls,
        payoffs: _Floats,
        rounds: int,
        alternating: bool,
        optimism: float,
        tiebreak: str | Callable[[int, int, tuple[int, ...]], int],
        tie_keys: NDArray[np.uint64],
        starts: tuple[_Floats, _Floats],
        dual_init: tuple[_Floats, _Floats] | None,
        saved: tuple[int, _Arrays] | None,
        threads: int,
    ) -> Batch: ...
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
