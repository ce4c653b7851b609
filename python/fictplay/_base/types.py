"""Type aliases shared across the package."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Arrays: TypeAlias = dict[str, NDArray[Any]]
Labels: TypeAlias = tuple[str, ...] | None
TieRule: TypeAlias = Callable[[int, int, tuple[int, ...]], int]
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"
