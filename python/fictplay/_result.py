"""`Result`: what `simulate` returns."""

import dataclasses
import functools
import os
import pickle
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fictplay import _core
from fictplay._arrays import frozen
from fictplay._engine import Checkpoint
from fictplay._fields import trace_fields
from fictplay._measures import value_bounds
from fictplay._options import thread_count, whole_number
from fictplay._payoffs import Payoffs
from fictplay._record import read_record
from fictplay._settings import LOST_CALLABLE, Settings
from fictplay._types import Arrays, Floats, Integers, Labels, TieRule

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class Result:
    """The traces and averages of a simulation. Made by `simulate`, `resume` and `load`.

    Arrays are read-only. For a stack of games, all but `t` have a leading games axis. A trace that
    `keep` did not ask for is None.

    Attributes
    ----------
    t : (k,)
        The recorded rounds.
    regret, energy : (runs, k)
        Total regret through round t, and the energy of the dual vector at round t.
    row_strategy, col_strategy : (runs, m), (runs, n)
        Time averages at the last round.
    gap, value_bounds : (runs,), (runs, 2)
        The averages' duality gap, and the interval that they prove for the game's value.
    row_init, col_init : (runs, m), (runs, n)
        The starts.
    row_actions, col_actions : (runs, k)
        With keep="actions". -1 until the player's first best response.
    row_duals, col_duals : (runs, k, m), (runs, k, n)
        With keep="duals".
    row_regret, col_regret : (runs, k)
        With keep="players".
    peak_regret : (runs, k)
        With keep="peak": the highest regret so far, recorded or not.
    row_averages, col_averages : (runs, k, m), (runs, k, n)
        With keep="strategies".
    payoffs, row_labels, col_labels
        The game.
    settings, rounds, seed
        The arguments that made this result. ``rng=result.seed`` repeats its randomness.
    """

    regret: Floats
    row_actions: Integers | None = None
    col_actions: Integers | None = None
    row_duals: Floats | None = None
    col_duals: Floats | None = None
    row_regret: Floats | None = None
    col_regret: Floats | None = None
    peak_regret: Floats | None = None
    row_averages: Floats | None = None
    col_averages: Floats | None = None

    def __init__(
        self,
        payoffs: Payoffs,
        settings: Settings,
        starts: tuple[Floats, Floats],
        times: Integers,
        traces: Arrays,
        state: Arrays,
    ) -> None:
        self._starts, self._traces = starts, traces
        self._checkpoint = Checkpoint(settings.rounds, state)
        self.payoffs: Floats = frozen(payoffs.matrix)
        self.row_labels: Labels = payoffs.row_labels
        self.col_labels: Labels = payoffs.col_labels
        self.settings = settings
        self.t: Integers = frozen(times)
        runs = (*self.payoffs.shape[:-2], len(settings.runs))
        fields = trace_fields(settings, self.payoffs.shape[-2:])
        for name, trace in traces.items():
            setattr(self, name, frozen(trace).reshape(*runs, len(times), *fields[name].shape))

    def _at_the_end(self, name: str, *shape: int) -> Floats:
        return frozen(self._checkpoint.state[name]).reshape(*self.regret.shape[:-1], *shape)

    # These are worked out on first use, which keeps a small call short.

    @functools.cached_property
    def row_init(self) -> Floats:
        return np.broadcast_to(self._starts[0], self.row_strategy.shape)

    @functools.cached_property
    def col_init(self) -> Floats:
        return np.broadcast_to(self._starts[1], self.col_strategy.shape)

    @functools.cached_property
    def row_strategy(self) -> Floats:
        return self._at_the_end("row_averages", -1)

    @functools.cached_property
    def col_strategy(self) -> Floats:
        return self._at_the_end("col_averages", -1)

    @functools.cached_property
    def value_bounds(self) -> Floats:
        if self.settings.counted_rounds:
            return self._at_the_end("value_bounds", 2)
        # Before AFP's round 2, the averages are the starts.
        return frozen(value_bounds(self.payoffs[..., None, :, :], self.row_init, self.col_init))

    @functools.cached_property
    def gap(self) -> Floats:
        if self.settings.counted_rounds:
            return frozen(self._at_the_end("regret") / self.settings.counted_rounds)
        return frozen(self.value_bounds[..., 1] - self.value_bounds[..., 0])

    @functools.cached_property
    def energy(self) -> Floats:
        # Only reached where energy is regret one round later; otherwise it is set as a trace.
        energy = np.zeros(self.regret.shape)
        energy[..., 1:] = self.regret[..., :-1]
        return frozen(energy)

    @property
    def rounds(self) -> int:
        """The last round played."""
        return self.settings.rounds

    @property
    def seed(self) -> int:
        return self.settings.seed

    @property
    def _game(self) -> Payoffs:
        return Payoffs(self.payoffs, self.row_labels, self.col_labels)

    def resume(
        self,
        rounds: int | float,
        *,
        record: Sequence[int] | Integers | None = None,
        tiebreak: TieRule | None = None,
        threads: int | None = None,
        progress: bool | Literal["auto"] = "auto",
    ) -> "Result":
        """Play `rounds` more rounds, and return the whole run, identical to an unbroken one.

        The original `record` setting goes on applying. A list of later rounds given here is
        recorded after those already in `t`. `tiebreak` is only for a callable, which a saved
        result does not hold.
        """
        from fictplay._play import Simulation, check_memory

        end = self.rounds + whole_number("rounds", rounds, 0, _core.MAX_ROUNDS - self.rounds)
        settings = dataclasses.replace(self.settings, rounds=end, tiebreak=self._rule(tiebreak))
        if record is not None:
            later = read_record(record, self.rounds + 1, end)
            if isinstance(later, str):
                raise ValueError("record in resume must list later rounds, or be left out")
            settings = dataclasses.replace(settings, record=frozen(np.append(self.t, later)))
        check_memory(settings, self.payoffs.shape)
        simulation = Simulation(self._game, settings, self._starts, thread_count(threads), self)
        return simulation.play(progress)

    def _rule(self, tiebreak: TieRule | None) -> str | TieRule:
        rule = self.settings.tiebreak
        if tiebreak is None and rule == LOST_CALLABLE:
            raise ValueError(
                "this result was played with a tiebreak callable, which could not be stored; "
                "pass it again with resume(rounds, tiebreak=...)"
            )
        if tiebreak is None:
            return rule
        if not callable(tiebreak) or not (callable(rule) or rule == LOST_CALLABLE):
            raise ValueError("tiebreak in resume can only supply a run's callable; leave it out")
        return tiebreak

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write this result to exactly `path`, atomically, as an `.npz` that `load` reads."""
        from fictplay._storage import save

        save(self, path)

    def to_pandas(self) -> "pd.DataFrame":
        """A tidy table, with a row per game, run and recorded round."""
        from fictplay._export import to_pandas

        return to_pandas(self)

    def to_xarray(self) -> "xr.Dataset":
        """Every array, labelled by game, run, round and action."""
        from fictplay._export import to_xarray

        return to_xarray(self)

    def __reduce__(self) -> tuple[Any, ...]:
        settings = self.settings
        try:
            pickle.dumps(settings.tiebreak)
        except (pickle.PicklingError, AttributeError, TypeError):
            # A lambda must not cost the caller their traces.
            settings = dataclasses.replace(settings, tiebreak=LOST_CALLABLE)
        state = self._checkpoint.state
        return Result, (self._game, settings, self._starts, self.t, self._traces, state)

    def __repr__(self) -> str:
        from fictplay._summary import as_lines

        return "Result: " + "\n".join(as_lines(self))

    def _repr_html_(self) -> str:
        from fictplay._summary import as_html

        return as_html(self)
