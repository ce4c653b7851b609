"""Hands a simulation to the Rust engine."""

import math
import operator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fictplay import _core
from fictplay._fields import Fields
from fictplay._options import show
from fictplay._settings import Settings
from fictplay._starts import tie_keys
from fictplay._types import Arrays, Floats, TieRule


class Checkpoint(NamedTuple):
    """Every run after one round. Arrays have a row per job, which is a game and a run."""

    round: int
    state: Arrays


class Request(NamedTuple):
    """What both engines read. Starts have one row, a row per run, or a row per job."""

    payoffs: Floats
    rounds: int
    alternating: bool
    optimism: float
    tie_keys: NDArray[np.uint64]
    starts: tuple[Floats, Floats]
    dual_init: tuple[Floats, Floats] | None
    saved: Checkpoint | None
    threads: int


def allocate(fields: Fields, jobs: int, columns: int) -> Arrays:
    return {name: np.empty((jobs, columns * f.size), f.dtype) for name, f in fields.items()}


def start_engine(
    payoffs: Floats,
    settings: Settings,
    starts: tuple[Floats, Floats],
    saved: Checkpoint | None,
    threads: int,
) -> _core.Batch:
    runs, tiebreak = len(settings.runs), settings.tiebreak
    request = Request(
        payoffs=payoffs.reshape(-1, *payoffs.shape[-2:]),
        rounds=settings.rounds,
        alternating=settings.algorithm == "afp",
        optimism=settings.optimism,
        tie_keys=tie_keys(tiebreak, settings.seed, settings.runs, threads),
        starts=_as_rows(starts, runs),
        dual_init=settings.dual_init and _as_rows(settings.dual_init, runs),
        saved=saved,
        threads=threads,
    )
    if settings.regularizer is not None and settings.step_size is not None:
        return _core.Batch.regularized(request, settings.regularizer, settings.step_size)
    return _core.Batch.exact(request, checked_rule(tiebreak) if callable(tiebreak) else tiebreak)


def _as_rows(pair: tuple[Floats, Floats], runs: int) -> tuple[Floats, Floats]:
    def rows(array: Floats) -> Floats:
        if array.ndim == 2:
            return array
        if array.ndim == 3:
            array = np.broadcast_to(array, (len(array), runs, array.shape[-1]))
        return array.reshape(math.prod(array.shape[:-1]), array.shape[-1])

    return rows(pair[0]), rows(pair[1])


def checked_rule(rule: TieRule) -> TieRule:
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
