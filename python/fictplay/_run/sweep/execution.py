"""Runs shards here or on an executor, and hands over each one as it finishes."""

import contextlib
import queue
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, TypeAlias

from fictplay._base.options import show
from fictplay._base.progress import Progress
from fictplay._base.types import Arrays
from fictplay._base.unfinished import add_note
from fictplay._run.sweep.folder import Folder
from fictplay._run.sweep.plan import Plan
from fictplay._run.sweep.shards import describe, play_shard
from fictplay._run.sweep.table import Table

# A shard, and the arguments of `play_shard` for it.
Task: TypeAlias = tuple[range, tuple[dict[str, Any], list[str]]]

_POLL_SECONDS = 0.1


class Collector:
    def __init__(self, plan: Plan, table: Table, folder: Folder | None, bar: Progress) -> None:
        self._plan, self._table, self._folder, self._bar = plan, table, folder, bar
        self._done = 0

    def finished(self, shard: range, traces: Arrays) -> None:
        """Keeps a shard. It is called again if it was interrupted."""
        # The table first, so that a full disk does not lose the shard.
        self._table.add(shard, traces)
        if self._folder:
            self._folder.store(shard, traces)
        self._done += len(shard)
        self.tick()

    def failed(self, shard: range, error: BaseException) -> None:
        add_note(error, f"The sweep stopped at {describe(self._plan, shard)}.")

    def tick(self) -> None:
        self._bar.update(self._done)


def read_executor(executor: Any) -> Executor | None:
    if executor is None or isinstance(executor, Executor):
        return executor
    if hasattr(executor, "get_executor") and not isinstance(executor, type):
        if getattr(executor, "asynchronous", False):
            raise ValueError("executor is an asynchronous Dask Client; use a blocking one")
        # Pure tasks would have their payoffs hashed, and be shared with other sweeps.
        wrapped: Executor = executor.get_executor(pure=False)
        return wrapped
    raise TypeError(
        "executor must be a concurrent.futures.Executor, such as ProcessPoolExecutor(), "
        f"a Dask Client, or None, not {show(executor)}"
    )


def run_tasks(
    executor: Executor | None, tasks: Iterable[Task], collector: Collector, *, ours: bool
) -> None:
    """After a failure, shards that are running finish. After Ctrl-C, nothing is waited for.

    An executor that is `ours` was made for this sweep, and may be shut down.
    """
    flight = _Flight(collector, executor if ours else None)
    submit: Callable[..., Future[Arrays]] = _run_now if executor is None else executor.submit
    try:
        for shard, arguments in tasks:
            try:
                flight.add(shard, submit(play_shard, *arguments))
            except Exception as error:
                flight.fail(shard, error)
            flight.collect_ready()
            if flight.error is not None:
                break
        flight.wait()
    except BaseException:
        flight.abandon()
        raise
    if flight.error is not None:
        raise flight.error


def _run_now(function: Callable[..., Arrays], *arguments: Any) -> Future[Arrays]:
    future: Future[Arrays] = Future()
    future.set_result(function(*arguments))
    return future


class _Flight:
    """The shards that were submitted and are not yet collected."""

    def __init__(self, collector: Collector, own_executor: Executor | None) -> None:
        self._collector, self._own_executor = collector, own_executor
        self._shards: dict[Future[Arrays], range] = {}
        # `concurrent.futures.wait` would scan every future each time that one finishes.
        self._ready: queue.SimpleQueue[Future[Arrays]] = queue.SimpleQueue()
        self.error: BaseException | None = None

    def add(self, shard: range, future: Future[Arrays]) -> None:
        self._shards[future] = shard
        future.add_done_callback(self._ready.put)

    def fail(self, shard: range, error: BaseException) -> None:
        if self.error is None:
            self.error = error
            self._collector.failed(shard, error)
            # A broken pool is failing its futures itself, and trips over cancelled ones.
            if not isinstance(error, BrokenExecutor):
                self._cancel()

    def collect_ready(self) -> None:
        while not self._ready.empty():
            self._collect(self._ready.get())

    def wait(self) -> None:
        while self._shards:
            # The timeout keeps the bar alive, and lets Windows deliver Ctrl-C.
            with contextlib.suppress(queue.Empty):
                self._collect(self._ready.get(timeout=_POLL_SECONDS))
            self._collector.tick()

    def abandon(self) -> None:
        self._cancel()
        for future, shard in self._shards.items():
            if future.done():
                # Whatever fails now must not hide the error that is on its way up.
                with contextlib.suppress(Exception):
                    if future.exception() is None:
                        self._collector.finished(shard, future.result())

    def _cancel(self) -> None:
        if self._own_executor is not None:
            # One message to Dask's scheduler, where cancelling each future is a round trip.
            with contextlib.suppress(Exception):
                self._own_executor.shutdown(wait=False)
        # Last first, or a freed worker could start each shard just before it is cancelled.
        for future in reversed(self._shards):
            future.cancel()

    def _collect(self, future: Future[Arrays]) -> None:
        shard = self._shards[future]
        try:
            traces = future.result()
        except Exception as error:
            self.fail(shard, error)
        else:
            self._collector.finished(shard, traces)
        del self._shards[future]
