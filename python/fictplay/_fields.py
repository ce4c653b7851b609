"""The arrays that the engine fills, by name: which exist, and what one round of each holds."""

from typing import NamedTuple

import numpy as np

from fictplay._settings import Settings


class Field(NamedTuple):
    dtype: type
    # The shape of one run's value at one round.
    shape: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return self.shape[0] if self.shape else 1


def _both(name: str, dtype: type, sizes: tuple[int, ...] | None = None) -> dict[str, Field]:
    return {
        f"{side}_{name}": Field(dtype, sizes[k : k + 1] if sizes else ())
        for k, side in enumerate(("row", "col"))
    }


def trace_fields(settings: Settings, sizes: tuple[int, ...]) -> dict[str, Field]:
    """The fields of a `Result` that have a value per recorded round."""
    fields = {"regret": Field(np.float64), "energy": Field(np.float64)}
    optional = {
        "actions": _both("actions", np.int64),
        "duals": _both("duals", np.float64, sizes),
        "players": _both("regret", np.float64),
        "peak": {"peak_regret": Field(np.float64)},
        "strategies": _both("averages", np.float64, sizes),
    }
    for name in settings.keep:
        fields |= optional[name]
    return fields


def state_fields(settings: Settings, sizes: tuple[int, ...]) -> dict[str, Field]:
    """What is kept of the last round: its traces, the summary, and all that resuming needs."""
    fields = trace_fields(settings, sizes) | _both("averages", np.float64, sizes)
    fields |= _both("actions", np.int64) | {"value_bounds": Field(np.float64, (2,))}
    if settings.regularizer is not None:
        return fields | {"regularized": Field(np.float64, (3 * sum(sizes) + 1,))}
    fields |= _both("counts", np.int64, sizes)
    return fields | {"earned": Field(np.int64, (2,)), "opening_payoff": Field(np.float64)}
