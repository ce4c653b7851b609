"""The arrays that the engine fills, by name: which exist, and what one round of each holds."""

import functools
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from fictplay._settings import Settings


class Field(NamedTuple):
    dtype: type
    # The shape of one run's value at one round, and the numbers in it.
    shape: tuple[int, ...] = ()
    size: int = 1


Fields: TypeAlias = Mapping[str, Field]


def _vector(dtype: type, size: int) -> Field:
    return Field(dtype, (size,), size)


def _both(name: str, dtype: type, sizes: tuple[int, ...] | None = None) -> dict[str, Field]:
    return {
        f"{side}_{name}": _vector(dtype, sizes[k]) if sizes else Field(dtype)
        for k, side in enumerate(("row", "col"))
    }


def trace_fields(settings: Settings, sizes: tuple[int, ...]) -> Fields:
    """The fields of a `Result` that have a value per recorded round."""
    return _fields(settings.keep, sizes, settings.regularizer is not None)[0]


def state_fields(settings: Settings, sizes: tuple[int, ...]) -> Fields:
    """What is kept of the last round: its traces, the summary, and all that resuming needs."""
    return _fields(settings.keep, sizes, settings.regularizer is not None)[1]


# Building these would be a third of a small call.
@functools.lru_cache
def _fields(
    keep: tuple[str, ...], sizes: tuple[int, ...], regularized: bool
) -> tuple[Fields, Fields]:
    traces = {"regret": Field(np.float64), "energy": Field(np.float64)}
    optional = {
        "actions": _both("actions", np.int64),
        "duals": _both("duals", np.float64, sizes),
        "players": _both("regret", np.float64),
        "peak": {"peak_regret": Field(np.float64)},
        "strategies": _both("averages", np.float64, sizes),
    }
    for name in keep:
        traces |= optional[name]
    state = traces | optional["strategies"] | optional["actions"]
    state["value_bounds"] = _vector(np.float64, 2)
    if regularized:
        state["regularized"] = _vector(np.float64, 3 * sum(sizes) + 1)
    else:
        state |= _both("counts", np.int64, sizes)
        state |= {"earned": _vector(np.int64, 2), "opening_payoff": Field(np.float64)}
    return traces, state
