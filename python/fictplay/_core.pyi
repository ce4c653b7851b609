from collections.abc import Callable, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_ROUNDS",
    "VERSION",
    "Batch",
    "Needs",
    "draw_runs",
    "find_cycle",
    "instruction_sets",
    "max_threads",
    "read_exact_payoffs",
    "read_fractions",
    "require_memory",
    "solve",
    "tie_choice",
    "trace_fields",
]

_Floats = NDArray[np.float64]
_Arrays = dict[str, NDArray[Any]]
_Fields = dict[str, tuple[np.dtype[Any], tuple[int, ...]]]
_Reading = tuple[list[int], int, float | None]

VERSION: str
MAX_ROUNDS: int

def instruction_sets() -> tuple[str, list[str]]: ...
def max_threads() -> int: ...
def draw_runs(
    seed: bytes, numbers: NDArray[np.uint64], shape: tuple[int, int], threads: int
) -> tuple[_Floats, _Floats, NDArray[np.uint64]]: ...
def read_fractions(values: Sequence[float], unit: float | None) -> _Reading | None: ...
def read_exact_payoffs(values: Sequence[float]) -> _Reading | None: ...
def tie_choice(key: int, side: int, round: int, count: int) -> int: ...
def require_memory(size: int, what: str, fix: str = "use a smaller game") -> None: ...
def trace_fields(shape: Sequence[int], keep: Sequence[str]) -> _Fields: ...
def find_cycle(
    payoffs: _Floats, settings: object, start: Sequence[list[float]], max_rounds: int
) -> tuple[int, int, float, list[list[int]]] | None: ...

@final
class Needs:
    def __new__(cls, settings: object, shape: Sequence[int], keep: Sequence[str]) -> Needs: ...
    def checkpoint_fields(self) -> _Fields: ...
    def round_nanos(self) -> float: ...
    def bytes(self, size: tuple[int, int, int, int]) -> float: ...
    def check_memory(self, size: tuple[int, int, int, int]) -> None: ...

@final
class Batch:
    def __new__(cls, request: object) -> Batch: ...
    @property
    def checkpoint(self) -> tuple[int, _Arrays] | None: ...
    def play(
        self,
        times: NDArray[np.uint64],
        traces: _Arrays,
        tiebreak: Callable[[int, int, tuple[int, ...]], int] | None,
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
