"""Cycle certificates against long simulations."""

from fractions import Fraction

import numpy as np
import pytest

from fictplay import find_cycle, games, simulate


@pytest.mark.parametrize(
    ("payoffs", "period", "max_regret"),
    [
        (games.matching_pennies(), 4, 2),
        *((games.identity(n), n * (n - 1), n - 2) for n in (15, 25, 50)),
        (games.rock_paper_scissors(15), 30, 5),
        (games.rock_paper_scissors(25), 50, 5),
        (games.rock_paper_scissors(50), 50, 3),
    ],
)
def test_known_periods(payoffs, period, max_regret):
    cycle = find_cycle(payoffs, init=(0, len(payoffs) - 1))
    assert (cycle.period, cycle.max_regret) == (period, max_regret)


@pytest.mark.parametrize("seed", range(40))
def test_a_certificate_holds_in_a_long_run(seed):
    rng = np.random.default_rng(seed)
    payoffs = rng.integers(-3, 4, rng.integers(2, 6, 2))
    payoffs = np.vstack([payoffs, payoffs[0] - 1])
    start = [rng.dirichlet(np.ones(size)) if seed % 2 else 1 for size in payoffs.shape]
    options = {"init": start, "tiebreak": ["lexicographic", "reverse"][seed // 2 % 2]}
    cycle = find_cycle(payoffs, max_rounds=1e5, **options)
    assert (cycle is None) == (seed in (7, 10, 14))
    if cycle is None:
        # These three games are degenerate, and OFP's regret on them keeps creeping up.
        peaks = simulate(payoffs, 1e6, record=[1e4, 1e5, 1e6], keep="peak", **options).peak_regret
        assert (np.diff(peaks) > 0).all()
        return
    first, period = cycle.start, cycle.period
    result = simulate(payoffs, 5 * (first + period) + 999, record="all", keep="actions", **options)
    plays = np.stack([result.row_actions[0], result.col_actions[0]])
    assert (plays[:, first + period :] == plays[:, first:-period]).all()
    assert (plays[:, first - 1] != plays[:, first - 1 + period]).any()
    for shorter in (p for p in range(1, period) if period % p == 0):
        assert (plays[:, first + shorter :] != plays[:, first:-shorter]).any()
    assert result.regret.max() == cycle.max_regret
    assert (payoffs @ cycle.col_counts).max() == (cycle.row_counts @ payoffs).min()
    assert cycle.row_counts.sum() == cycle.col_counts.sum() == period
    assert find_cycle(payoffs, max_rounds=first + period - 1, **options).period == period
    assert (
        first + period < 3 or find_cycle(payoffs, max_rounds=first + period - 2, **options) is None
    )


@pytest.mark.parametrize("algorithm", ["fp", "afp"])
def test_growing_regret_has_no_cycle_but_a_saddle_point_has(algorithm):
    assert (
        find_cycle(games.matching_pennies(), algorithm=algorithm, init=(0, 1), max_rounds=1e5)
        is None
    )
    cycle = find_cycle([[1, 2], [0, 3]], algorithm=algorithm, init=(1, 1))
    assert cycle.row_strategy.tolist() == cycle.col_strategy.tolist() == [1, 0]


def test_a_scaled_game_has_the_same_cycle():
    cycle = find_cycle(np.array([[Fraction(2, 3), 0], [0, 1]]) * np.pi, init="uniform")
    assert cycle.row_strategy.tolist() == [0.6, 0.4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tiebreak": "random"}, "tiebreak must be"),
        ({"tiebreak": lambda player, t, tied: tied[0]}, "tiebreak must be"),
        ({"init": "random"}, "one definite start"),
        ({"init": (np.eye(3), 0)}, "one definite start"),
        ({"payoffs": games.random_uniform(3, rng=0)}, "simple fractions"),
        ({"optimism": np.pi}, "simple fractions"),
        ({"max_rounds": 0}, "max_rounds"),
    ],
)
def test_what_would_not_be_a_proof_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        find_cycle(**{"payoffs": games.identity(3), "init": (0, 1)} | options)
