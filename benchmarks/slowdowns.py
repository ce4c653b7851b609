"""Inputs that could be slow, each timed beside a like input on the fastest path."""

import functools
from collections.abc import Callable

import numpy as np

import fictplay
from fictplay import games
from inputs import penalised, uniform, win_rates
from timing import capped_at_avx2, duration, markdown, race

Call = Callable[[], object]


def pairs() -> dict[str, tuple[Call, Call]]:
    """By name: the plain call, and the hard one."""
    play = functools.partial(fictplay.simulate, rng=0, progress=False)
    call = functools.partial
    rps = call(play, games.rock_paper_scissors(51), runs=100, record="log", keep="peak")
    long_fp = call(play, rounds=1e10, algorithm="fp", init=(0, 0), record="final")
    batch = call(play, rounds=10**4, runs=100)
    dominated = np.hstack([uniform(5, 5), 1 + uniform(5, 5000)])
    return {
        "OFP on RPS 51×51: 10⁵ rounds, then 10¹²": (call(rps, 1e5), call(rps, 1e12)),
        "FP for 10¹⁰ rounds: 5×5, then with 5,000 dominated columns": (
            call(long_fp, uniform(5, 5)),
            call(long_fp, dominated),
        ),
        "50×50: the last round, then every 255th": (
            call(batch, uniform(50, 50), record="final"),
            call(batch, uniform(50, 50), record=np.arange(0, 10**4, 255)),
        ),
        "2×2: the last round, then every 255th": (
            call(batch, uniform(2, 2) + np.eye(2), rounds=10**6, record="final"),
            call(batch, uniform(2, 2) + np.eye(2), rounds=10**6, record=np.arange(0, 10**6, 255)),
        ),
        "50×50 from a pure start: ordered ties, then random": (
            call(batch, uniform(50, 50), init=(0, 1)),
            call(batch, uniform(50, 50), init=(0, 1), tiebreak="random"),
        ),
        "50×50: floats, then with one penalty": (
            call(batch, uniform(50, 50)),
            call(batch, penalised(50)),
        ),
        "200×200: floats, then win rates": (
            call(batch, uniform(200, 200), runs=20),
            call(batch, win_rates(200), runs=20),
        ),
        "500×500 for 2 rounds: floats, then win rates": (
            call(play, uniform(500, 500), 2),
            call(play, win_rates(500), 2),
        ),
    }


def table() -> str:
    rows = []
    for name, pair in pairs().items():
        plain, hard, ratio = race(*pair)
        with capped_at_avx2():
            avx2 = race(*pair).ratio
        rows.append((name, duration(plain), duration(hard), f"{ratio:.1f}×", f"{avx2:.1f}×"))
    header = ("Comparison", "First", "Second", f"Ratio, {fictplay.build_info()['simd']}")
    return markdown((*header, "Ratio, avx2"), rows)


def dynamics_table() -> str:
    """Each ratio is to plain OFP. The general-sum game is (A, -A), so that its play is the same."""
    rows = []
    for size, runs in ((3, 100), (6, 100), (15, 100), (50, 100), (300, 16)):
        # The diagonal spares a small game a saddle point, at which plain OFP would skip ahead.
        payoffs = uniform(size, size) + 2 * np.eye(size) * (size < 10)
        general = fictplay.Game(payoffs, col_payoffs=-payoffs)
        for record, rounds in (("all", 10**4), ("final", 10**5)):
            play = functools.partial(
                fictplay.simulate, rounds=rounds, runs=runs, record=record, rng=0, progress=False
            )
            plain = functools.partial(play, payoffs)
            others = [
                functools.partial(plain, optimism=(1, 0)),
                functools.partial(plain, optimism=(1, 0.5)),
                functools.partial(play, general),
                functools.partial(plain, algorithm="anticipatory"),
            ]
            ratios = [f"{race(plain, other).ratio:.2f}×" for other in others]
            rows.append((f"{size}×{size}", str(runs), f"{rounds:,}", record, *ratios))
    kinds = ("α = (1, 0)", "α = (1, ½)", "General-sum", "Anticipatory")
    return markdown(("Game", "Runs", "Rounds", "Record", *kinds), rows)
