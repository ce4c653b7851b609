"""Plays a simulation in legs, so that an interrupt always has a recent checkpoint to return."""

import dataclasses
import math
import time
from typing import Any

import numpy as np

from fictplay._engine import Checkpoint, allocate, start_engine
from fictplay._fields import state_fields, trace_fields
from fictplay._memory import require_memory
from fictplay._payoffs import Payoffs, read_payoffs
from fictplay._progress import Progress
from fictplay._record import recorded_count, recorded_rounds
from fictplay._result import Result
from fictplay._settings import Settings
from fictplay._types import Arrays, Floats
from fictplay._unfinished import attach_result

_LEG_SECONDS = 0.25
_MAX_GROWTH = 16
# Shorter legs would spend their time moving runs in and out of the kernels.
_SHORTEST_LEG = 2048
_LARGE_GAME_BYTES = 2**25
# A product of sizes that comes to no more than some tens of megabytes.
_SURELY_FITS = 10**5


def check_memory(settings: Settings, shape: tuple[int, ...]) -> None:
    """Refuses a simulation that cannot fit, naming its largest part."""
    games, (m, n) = math.prod(shape[:-2]), shape[-2:]
    jobs, columns = games * len(settings.runs), recorded_count(settings.record, settings.rounds)
    if jobs * (columns + m + n) * (m + n) < _SURELY_FITS:
        return
    per_round = 8 * sum(field.size for field in trace_fields(settings, (m, n)).values())
    per_run = 8 * sum(field.size for field in state_fields(settings, (m, n)).values()) + 16 * (
        m + n
    )
    if settings.rounds > _SHORTEST_LEG:
        per_run = 2 * per_run + 1200 + 120 * (m + n)
    tables = 16 * (m + 8) * (n + 8) * (1 if settings.optimism in (0, 1) else 2)
    parts = {
        'use record="log" or "final", keep less, or ask for fewer runs': (
            (jobs * per_round + 8) * (columns - 1)
        ),
        "ask for fewer runs, or do them in parts with runs=range(start, stop)": (
            jobs * (per_run + per_round)
        ),
        "use fewer or smaller games": games * (8 * m * n + tables + 600),
    }
    what = f"{jobs:,} runs of a {m}×{n} game with {columns:,} recorded rounds each"
    require_memory(sum(parts.values()), what, max(parts, key=parts.__getitem__))


def _first_leg(settings: Settings, jobs: int, sizes: tuple[int, ...], threads: int) -> float:
    """Rounds that should take about a leg's time, from a rough cost of one in nanoseconds."""
    if callable(settings.tiebreak):
        # Several runs are played one after the other, as a rule with a memory would expect.
        return 256 if jobs == 1 else math.inf
    cost = 0.6 * max(sizes) if max(sizes) <= 4 else 8 + 0.25 * sum(sizes)
    if settings.regularizer is not None:
        cost = 5 * sum(sizes) + 0.5 * sizes[0] * sizes[1]
    if {"duals", "strategies"} & set(settings.keep):
        cost += 10 * sum(sizes)
    return _LEG_SECONDS * 1e9 * min(threads, jobs) / (jobs * cost)


class Simulation:
    """A simulation being played, from its start or from an `earlier` result."""

    def __init__(
        self,
        payoffs: Payoffs,
        settings: Settings,
        starts: tuple[Floats, Floats],
        threads: int,
        earlier: Result | None = None,
        source: Any = None,
    ) -> None:
        """`source` is the caller's own `payoffs` argument, if the matrix may be their memory."""
        self._settings, self._starts, self._threads = settings, starts, threads
        self._shape = payoffs.matrix.shape
        self._jobs = math.prod(self._shape[:-2]) * len(settings.runs)
        self._fields = dict(trace_fields(settings, self._shape[-2:]))
        self._times = recorded_rounds(settings.record, settings.rounds)
        self._checkpoint = earlier._checkpoint if earlier else None
        # The engine has its own copy. A large game's second one waits until that is freed.
        self._source = source if payoffs.matrix.nbytes > _LARGE_GAME_BYTES else None
        self._payoffs = None
        if self._source is None:
            copy = payoffs.matrix if source is None else payoffs.matrix.copy()
            self._payoffs = payoffs = payoffs._replace(matrix=copy)
        self._engine = start_engine(payoffs.matrix, settings, starts, self._checkpoint, threads)
        if earlier is not None:
            # An interrupted run has the sparser log grid of the horizon it was meant to reach.
            self._times = self._times[
                (self._times > earlier.rounds) | np.isin(self._times, earlier.t)
            ]
        simultaneous = settings.algorithm != "afp" and settings.dual_init is None
        if simultaneous and len(self._times) == settings.rounds + 1:
            # Energy is then regret one round later, which `Result` works out on request.
            del self._fields["energy"]
        self._traces = allocate(self._fields, self._jobs, len(self._times))
        if earlier is not None:
            self._copy_traces(earlier)

    def _copy_traces(self, earlier: Result) -> None:
        count = self._columns_through(earlier.rounds)
        same = count == len(earlier.t)
        columns = slice(None) if same else np.searchsorted(earlier.t, self._times[:count])
        for name, field in self._fields.items():
            old = getattr(earlier, name).reshape(self._jobs, len(earlier.t), field.size)
            self._traces[name].reshape(self._jobs, -1, field.size)[:, :count] = old[:, columns]

    def _columns_through(self, round: int) -> int:
        return int(self._times.searchsorted(round, "right"))

    def play(self, progress: Any) -> Result:
        first = self._checkpoint.round + 1 if self._checkpoint else 0
        bar = Progress(progress, self._jobs * (self._settings.rounds + 1 - first), "rounds")
        try:
            with bar:
                self._play_legs(first, bar)
            return self._result()
        except BaseException as stop:
            so_far = self._result() if self._checkpoint else None
            attach_result(stop, so_far, "The rounds played so far are")
            raise

    def _play_legs(self, first: int, bar: Progress) -> None:
        settings, start = self._settings, first
        length = _first_leg(settings, self._jobs, self._shape[-2:], self._threads)
        if settings.rounds - start >= 1.5 * length:
            # There will be several legs anyway, so reach a first checkpoint early.
            length /= 8
        slow_rounds = settings.regularizer is not None or callable(settings.tiebreak)
        shortest = 16 if slow_rounds else _SHORTEST_LEG
        while True:
            length = max(length, shortest)
            finish = settings.rounds - start < 1.5 * length
            until = settings.rounds if finish else start + int(length)
            began = time.perf_counter()
            self._play_leg(start, until, finish, bar, self._jobs * (start - first))
            bar.update(self._jobs * (until + 1 - first))
            if finish:
                return
            length *= _LEG_SECONDS / max(time.perf_counter() - began, _LEG_SECONDS / _MAX_GROWTH)
            start = until + 1

    def _play_leg(self, start: int, until: int, finish: bool, bar: Progress, done: int) -> None:
        low, high = self._columns_through(start - 1), self._columns_through(until)
        traces = {
            name: self._traces[name][:, low * field.size : high * field.size]
            for name, field in self._fields.items()
        }
        state = allocate(state_fields(self._settings, self._shape[-2:]), self._jobs, 1)
        times = self._times[low:high].view(np.uint64)
        self._engine.advance(until, times, traces, state, finish, lambda n: bar.update(done + n))
        self._checkpoint = Checkpoint(until, state)

    def _result(self) -> Result:
        """Everything up to the checkpoint. If that is short of the end, it is recorded too."""
        assert self._checkpoint is not None
        round, state = self._checkpoint
        self.__dict__.pop("_engine", None)
        if self._payoffs is None:
            payoffs = read_payoffs(self._source, stack=True)
            self._payoffs = payoffs._replace(matrix=payoffs.matrix.copy())
        count = self._columns_through(round)
        times = self._times[:count]
        traces: Arrays = {
            name: self._traces[name][:, : count * field.size]
            for name, field in self._fields.items()
        }
        settings = self._settings
        if round < settings.rounds and not (count and times[-1] == round):
            times = np.append(times, round)
            traces = {name: np.hstack([trace, state[name]]) for name, trace in traces.items()}
        if round < settings.rounds:
            settings = dataclasses.replace(settings, rounds=round)
        return Result(self._payoffs, settings, self._starts, times, traces, state)
