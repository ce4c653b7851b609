"""Interrupts, progress bars, forks, threads and memory."""

import contextlib
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from fictplay import find_cycle, games, simulate
from fictplay._base import progress as _progress
from reference import assert_identical

PAYOFFS = games.random_uniform(20, rng=0)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or a terminal")


@contextlib.contextmanager
def interrupted_after(seconds):
    timer = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            yield stop
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


@posix_only
@pytest.mark.parametrize(
    "options",
    [
        {"runs": 1},
        {"runs": 9, "record": "final", "keep": "peak"},
        {"runs": 2, "algorithm": "afp", "record": [5, 10**14], "keep": "players"},
        {"runs": 9, "regularizer": "entropy", "step_size": 0.1},
    ],
    ids=str,
)
def test_an_interrupt_carries_a_result_that_resumes(options):
    with interrupted_after(0.7) as stop:
        simulate(PAYOFFS, 10**15, rng=0, **options)
    partial = stop.value.result
    assert partial.t[-1] == partial.rounds > 0
    resumed = partial.resume(77)
    assert len(resumed.t) > 200 or "record" in options
    assert_identical(
        resumed, simulate(PAYOFFS, resumed.rounds, rng=0, **options | {"record": resumed.t})
    )


@posix_only
def test_a_cycle_search_can_be_interrupted():
    with interrupted_after(0.3):
        find_cycle(games.identity(5), algorithm="fp", init=(0, 1), max_rounds=1e15)


def test_progress_shows_on_request_and_never_when_piped(capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_DELAY", 0)
    simulate(PAYOFFS, 10**5, runs=2)
    assert capsys.readouterr() == ("", "")
    simulate(PAYOFFS, 10**5, runs=2, progress=True)
    assert "100%" in capsys.readouterr().err


def test_progress_shows_in_a_terminal_only_for_long_runs(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(_progress, "_DELAY", 3600)
    simulate(PAYOFFS, 100)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_progress, "_DELAY", 0)
    simulate(PAYOFFS, 100, progress=False)
    assert capsys.readouterr().err == ""
    simulate(PAYOFFS, 100)
    assert "100%" in capsys.readouterr().err


def many_runs(seed):
    return simulate(PAYOFFS, 2000, runs=40, rng=seed)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_child_processes_after_a_parallel_run(method):
    expected = [many_runs(seed) for seed in range(3)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(many_runs, range(3)).get(timeout=120)
    for result, other in zip(results, expected, strict=True):
        assert_identical(result, other)


def test_concurrent_calls_from_threads():
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(many_runs, range(18)))
    for seed, result in enumerate(results):
        assert_identical(result, many_runs(seed))


def test_other_threads_run_during_play():
    """A thread that held the GIL would let the ticker in only when it polls for signals."""
    ticks = 0
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(simulate, PAYOFFS, 10**7, record="final", threads=1)
        while not future.done():
            time.sleep(0.0005)
            ticks += 1
    assert ticks > 30


def peak_growth(setup, call):
    """Bytes by which `call` raises a fresh process's peak memory."""
    peak = "int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024"
    code = f"import numpy as np, fictplay; {setup}; a = {peak}; {call}; print({peak} - a)"
    return int(subprocess.check_output([sys.executable, "-c", code]))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_is_the_game_and_does_not_grow_with_rounds():
    large = "A = np.random.default_rng(0).random((2500, 2500))"
    assert peak_growth(large, "fictplay.simulate(A, 100, runs=2)") < 2.3 * 8 * 2500**2
    run = "fictplay.simulate(np.eye(9), {}, runs=4, record='final', keep='peak')"
    assert peak_growth(run.format(10**4), run.format(10**7)) < 2e6
