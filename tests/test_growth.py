import math

import numpy as np
import pytest

from fictplay import games, growth_exponent, simulate

PENNIES = games.matching_pennies()


def with_regret(curve, runs=1):
    """A result whose regret is replaced by a known function of the round."""
    result = simulate(PENNIES, 10**5, runs=runs, record="log", rng=0)
    result.regret = np.broadcast_to(curve(result.t.astype(float)), result.regret.shape)
    return result


@pytest.mark.parametrize("record", ["all", "log", [10, 100, 1000, 10**4, 10**5], [0, 50, 999, 1e5]])
def test_afp_on_matching_pennies_grows_as_the_square_root(record):
    start = [math.pi / 4, 1 - math.pi / 4], 0
    fit = growth_exponent(simulate(PENNIES, 10**5, algorithm="afp", init=start, record=record))
    assert fit.exponent == pytest.approx(0.5, abs=0.02)
    assert fit.low < 0.5 < fit.high
    assert fit.high - fit.low < (0.05 if isinstance(record, str) else 0.6)


@pytest.mark.parametrize("keep", [(), "peak"])
@pytest.mark.parametrize("runs", [1, 10])
@pytest.mark.parametrize("payoffs", [PENNIES, games.rock_paper_scissors(15)])
def test_ofp_does_not_grow(payoffs, runs, keep):
    fit = growth_exponent(simulate(payoffs, 10**5, runs=runs, record="log", keep=keep, rng=0))
    assert 0 <= fit.low <= fit.exponent <= fit.high < 0.1


@pytest.mark.parametrize("power", [0, 0.2, 0.5, 1])
def test_a_power_is_found_under_oscillation_that_touches_zero(power):
    fit = growth_exponent(with_regret(lambda t: 1e-9 * t**power * (t % 3)))
    assert fit.exponent == pytest.approx(power, abs=0.005)


def test_the_interval_shows_a_bend_and_start_skips_it():
    result = with_regret(lambda t: np.minimum(t, 10**4))
    whole = growth_exponent(result)
    assert whole.high - whole.low > 0.8
    assert growth_exponent(result, start=1e4) == (0, 0, 0)


def test_the_interval_shows_runs_that_disagree():
    fit = growth_exponent(with_regret(lambda t: t ** np.array([[0.4], [0.6]]), runs=2))
    assert fit.exponent == pytest.approx(0.5)
    assert fit.low < 0.4 < 0.6 < fit.high


def test_peaks_between_recorded_rounds_count():
    options = {"init": (0, 14), "record": [3, 30, 300]}
    sparse = simulate(games.identity(15), 300, keep="peak", **options)
    x, y = np.log(sparse.t), np.log(sparse.peak_regret[0])
    assert (sparse.peak_regret != sparse.regret).any()
    assert growth_exponent(sparse).exponent == pytest.approx(np.polyfit(x, y, 1)[0])


def test_a_stack_has_a_fit_for_each_game():
    stack = [PENNIES, np.zeros((2, 2)), [[3, -1], [0, 1]]]
    fit = growth_exponent(simulate(stack, 10**4, algorithm="fp", runs=3, rng=0))
    np.testing.assert_allclose(fit.exponent, [0.5, 0, 0.5], atol=0.05)
    alone = growth_exponent(simulate(stack[2], 10**4, algorithm="fp", runs=3, rng=0))
    assert [part[2] for part in fit] == pytest.approx(alone)


@pytest.mark.parametrize(
    ("rounds", "record", "start", "message"),
    [
        (100, "final", None, 'record="log"'),
        (2, "all", None, "too few recorded rounds"),
        (100, "all", 99, "start must be at most 98"),
        (100, "all", 0, "start must be at least 1"),
    ],
)
def test_too_little_to_fit_is_refused(rounds, record, start, message):
    with pytest.raises(ValueError, match=message):
        growth_exponent(simulate(PENNIES, rounds, record=record, rng=0), start=start)


def test_an_array_is_refused():
    with pytest.raises(TypeError, match="result must be a Result"):
        growth_exponent(np.arange(10))
