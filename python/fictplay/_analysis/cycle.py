"""`find_cycle`: a proof that a run's regret is bounded for ever."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fictplay._base.hints import hinting
from fictplay._base.options import thread_count, whole_number
from fictplay._base.types import Floats, Integers
from fictplay._base.unfinished import attach_result
from fictplay._core import find_cycle as _find_cycle, require_memory
from fictplay._game.held import HeldGame, read_held
from fictplay._run.engine import as_played
from fictplay._spec.settings import Variant, read_algorithm, read_optimism, read_tiebreak
from fictplay._spec.starts import read_init

# What a Cycle takes beside its strategies' numbers.
_CYCLE_BYTES = 400
# The cycles that are made between two checks for an interrupt.
_AT_ONCE = 4096


class Cycle(NamedTuple):
    """Play that repeats for ever.

    Attributes
    ----------
    start, period
        From round `start` on, round ``t + period`` has the actions of round ``t``, or on a tree
        its plans.
    max_regret
        The highest regret at any round, however long play goes on.
    row_strategy, col_strategy
        The average of one period, which is an equilibrium.
    """

    start: int
    period: int
    max_regret: float
    row_strategy: Floats
    col_strategy: Floats

    @property
    def row_counts(self) -> Integers:
        """Plays of each row in a period. Divided by `period`, the equilibrium with no rounding."""
        return np.rint(self.row_strategy * self.period).astype(np.int64)

    @property
    def col_counts(self) -> Integers:
        """Plays of each column in a period."""
        return np.rint(self.col_strategy * self.period).astype(np.int64)


@hinting
def find_cycle(
    payoffs: Any,
    *,
    algorithm: str = "ofp",
    optimism: float | Sequence[float] | None = None,
    init: str | Sequence[Any],
    tiebreak: str = "lexicographic",
    max_rounds: int | float = 10**7,
    threads: int | None = None,
) -> Any:
    """Look for an exact recurrence in one run, which bounds its regret at every horizon.

    The arguments are those of `simulate`, but nothing may be left to chance: `init` is "uniform"
    or a pair (row, col), and `tiebreak` is "lexicographic" or "reverse". Payoffs must be integers
    or simple fractions, up to a common factor. Anticipatory play is refused.

    A stack (games, m, n) is searched on every core, or on at most `threads`. Each side of `init`
    is then shared by the games, or has the shape (games, 1, actions).

    Returns
    -------
    Cycle or None, or for a stack a list with one of them for each game
        None if no period ends by round `max_rounds`, which proves nothing about later rounds.
        That takes two to three times `max_rounds` rounds of play, in memory that does not grow
        with them.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C. For a stack, its `result` attribute holds the list so far, in which a game that
        was still being searched has None. It is None itself if no cycle had been found.

    Examples
    --------
    >>> from fictplay import find_cycle, games
    >>> cycle = find_cycle(games.identity(15), init=(0, 14))
    >>> cycle.period, cycle.max_regret
    (210, 13.0)
    >>> stack = [games.identity(3), games.rock_paper_scissors(3)]
    >>> [cycle.max_regret for cycle in find_cycle(stack, init=(0, 2))]
    [1.0, 3.0]
    """
    game = read_held(payoffs, stack=True)
    matrix = game.matrix
    algorithm, rule = read_algorithm(algorithm), read_tiebreak(tiebreak)
    if not isinstance(rule, str) or rule == "random":
        raise ValueError(
            "tiebreak must be 'lexicographic' or 'reverse' to prove a cycle: a random rule, or a "
            "function that may depend on the round or on a memory, need not repeat its choices"
        )
    start = _read_start(init, game)
    settings = Variant(algorithm, read_optimism(optimism, algorithm), rule, None, None)
    limit = whole_number("max_rounds", max_rounds, 1, 10**15)
    threads = thread_count(threads)
    is_stack = len(matrix.shape) == 3
    found = _Found(matrix.shape[0] if is_stack else 1, *matrix.shape[-2:])
    try:
        _find_cycle(as_played(matrix, settings), settings, start, limit, threads, found.fields)
        return found.cycles() if is_stack else found.cycles()[0]
    except ValueError:
        raise
    except BaseException as stop:
        so_far = found.cycles() if is_stack and found.periods.any() else None
        attach_result(stop, so_far, "The cycles found so far are")
        raise


def _read_start(init: Any, game: HeldGame) -> tuple[Floats, Floats]:
    """For each side, one strategy, or every game's end to end."""
    shape, (row, col) = game.matrix.shape, read_init(init, game.matrix, game[1:])
    if row is None or col is None or any(x.shape[-2:-1] not in ((), (1,)) for x in (row, col)):
        each = ""
        if len(shape) == 3:
            each = (
                f"; for a start per game, give arrays of shape ({shape[0]}, 1, actions), "
                "such as starts[:, None]"
            )
        run = "[:, :1]" if each else "[0]"
        raise ValueError(
            "init must be one definite start: 'uniform', or a pair of actions or probability "
            f"vectors, such as (result.row_init{run}, result.col_init{run}){each}"
        )
    return row.ravel(), col.ravel()


class _Found:
    """An array for each field of `Cycle`, which the core fills. A period of 0 means no cycle."""

    def __init__(self, games: int, rows: int, columns: int) -> None:
        size = games * (_CYCLE_BYTES + 8 * (rows + columns))
        require_memory(size, "the cycles", "search fewer games at a time")
        self.periods = np.zeros(games, np.uint64)
        strategies = np.zeros((games, rows)), np.zeros((games, columns))
        self.fields = (np.zeros(games, np.uint64), self.periods, np.zeros(games), *strategies)
        self._made: list[Cycle | None] = []

    def cycles(self) -> list[Cycle | None]:
        """After an interrupt, a second call carries on."""
        # Calling Cycle itself would be a good part of a small game's time.
        make = partial(tuple.__new__, Cycle)
        for first in range(len(self._made), len(self.periods), _AT_ONCE):
            starts, periods, peaks, rows, columns = (
                field[first : first + _AT_ONCE] for field in self.fields
            )
            each = zip(
                starts.tolist(), periods.tolist(), peaks.tolist(), rows, columns, strict=True
            )
            self._made += [make(fields) if fields[1] else None for fields in each]
        return self._made
