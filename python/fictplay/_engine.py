"""Hands a simulation to the Rust engine."""

import math
import operator
from typing import NamedTuple

import numpy as np

from fictplay import _core
from fictplay._fields import Field
from fictplay._options import show
from fictplay._settings import Settings
from fictplay._starts import tie_keys
from fictplay._types import Arrays, Floats, TieRule


class Checkpoint(NamedTuple):
    """Every run after one round. Arrays have a row per job, which is a game and a run."""

    round: int
    state: Arrays


def allocate(fields: dict[str, Field], jobs: int, columns: int) -> Arrays:
    return {name: np.empty((jobs, columns * f.size), f.dtype) for name, f in fields.items()}


def start_engine(
    payoffs: Floats,
    settings: Settings,
    starts: tuple[Floats, Floats],
    saved: Checkpoint | None,
    threads: int,
) -> "_core.Batch | _core.RegularizedBatch":
    stack = payoffs.reshape(-1, *payoffs.shape[-2:])
    runs, alternating = len(settings.runs), settings.algorithm == "afp"
    starts = _as_rows(starts, runs)
    dual_init = settings.dual_init and _as_rows(settings.dual_init, runs)
    if settings.regularizer is not None and settings.step_size is not None:
        rules = (alternating, settings.optimism, settings.regularizer, settings.step_size)
        return _core.RegularizedBatch(
            stack, settings.rounds, *rules, runs, starts, dual_init, saved, threads
        )
    tiebreak = settings.tiebreak
    return _core.Batch(
        stack,
        settings.rounds,
        alternating,
        settings.optimism,
        _checked(tiebreak) if callable(tiebreak) else tiebreak,
        tie_keys(tiebreak, settings.seed, settings.runs, threads),
        starts,
        dual_init,
        saved,
        threads,
    )


def _as_rows(pair: tuple[Floats, Floats], runs: int) -> tuple[Floats, Floats]:
    """The engine takes one row, a row per run, or a row per job."""

    def rows(array: Floats) -> Floats:
        if array.ndim == 3:
            array = np.broadcast_to(array, (len(array), runs, array.shape[-1]))
        return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])

    return rows(pair[0]), rows(pair[1])


def _checked(rule: TieRule) -> TieRule:
    """`rule`, returning the position of its action among the tied ones."""

    def position(player: int, t: int, tied: tuple[int, ...]) -> int:
        action = rule(player, t, tied)
        is_index = hasattr(action, "__index__") and not isinstance(action, bool)
        if is_index and np.ndim(action) == 0 and operator.index(action) in tied:
            return tied.index(operator.index(action))
        raise (ValueError if is_index else TypeError)(
            f"tiebreak returned {show(action)} for player {player} at round {t}; "
            f"it must return one of the tied actions {show(tied)}"
        )

    return position
