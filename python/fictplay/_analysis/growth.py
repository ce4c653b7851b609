"""`growth_exponent`: how fast regret grows, as a power of the rounds."""

import math
from typing import Any, NamedTuple

import numpy as np

from fictplay._base.options import whole_number
from fictplay._base.types import Floats, Integers
from fictplay._run.result import Result
from fictplay._run.selection import read_result

_FEWEST_POINTS = 3
_MOST_POINTS = 200
# Student's 97.5% point, by the number of stretches into which the fitted rounds are cut.
_STUDENT = {2: 12.706, 3: 4.303, 4: 3.182, 5: 2.776}


class GrowthExponent(NamedTuple):
    """The fitted p in regret ~ T^p, and its interval. Floats, or arrays for a stack of games."""

    exponent: Any
    low: Any
    high: Any


def growth_exponent(result: Result, *, start: int | float | None = None) -> GrowthExponent:
    """Fit p in regret ~ T^p: near 0 for bounded regret, and near 1/2 for FP's usual growth.

    The fit is to the highest regret so far, since OFP's oscillates and may touch 0. That is exact
    with ``keep="peak"``, and otherwise taken over the recorded rounds. Runs are averaged.

    The interval is a nominal 95% one. It widens as runs disagree, and as the slope differs between
    stretches of the fitted rounds. It describes those rounds, and proves nothing about later ones.

    Parameters
    ----------
    result
        A simulation with at least three recorded rounds after round 0.
    start
        The first round to fit. By default T / 100, or √T if that is later.
    """
    peaks = read_result("result", result).peak_regret
    points = _fitted_points(result.t, start)
    if peaks is None:
        firsts = np.append(0, points[:-1] + 1)
        peaks = np.maximum.accumulate(np.maximum.reduceat(result.regret, firsts, -1), axis=-1)
    else:
        peaks = peaks[..., points]
    rounds = result.t[points]
    x, y = np.log1p((rounds - rounds[0]) / rounds[0]), _log_growth(peaks)
    x -= x.mean()
    by_run = y @ x / (x @ x)

    # Neighbouring residuals are far from independent, so the textbook error would be much too
    # small. The slopes of a few long stretches are nearer to it.
    stretches = min(len(points) - 1, max(_STUDENT))
    ends = np.linspace(0, len(points) - 1, stretches + 1).round().astype(np.intp)
    by_stretch = np.diff(y.mean(axis=-2)[..., ends]) / np.diff(x[ends])
    margin = _STUDENT[stretches] * np.sqrt(_mean_variance(by_stretch) + _mean_variance(by_run))
    exponent = by_run.mean(axis=-1)
    # A running maximum cannot fall.
    fit = np.maximum([exponent, exponent - margin, exponent + margin], 0.0)
    return GrowthExponent(*(fit.tolist() if fit.ndim == 1 else fit))


def _fitted_points(t: Integers, start: int | float | None) -> Integers:
    """Indices into `t`, spread evenly in log t so that the late rounds do not outvote the rest."""
    if np.count_nonzero(t[: _FEWEST_POINTS + 1]) < _FEWEST_POINTS:
        raise ValueError(
            f"result has too few recorded rounds for a fit, which needs {_FEWEST_POINTS} after "
            'round 0; simulate more rounds, with record="log"'
        )
    last, latest_start = int(t[-1]), int(t[-_FEWEST_POINTS])
    if start is None:
        first = min(max(last // 100, math.isqrt(last)), latest_start)
    else:
        first = whole_number("start", start, 1, latest_start)
    spread = np.searchsorted(t, np.geomspace(first, last, _MOST_POINTS)[:-1].round())
    points: Integers = np.union1d(spread, [len(t) - 1])
    return points if len(points) >= _FEWEST_POINTS else np.arange(points[0], len(t))


def _log_growth(peaks: Floats) -> Floats:
    """Each run's log peak, relative to its first positive one. Regret still at 0 is not growing."""
    first = peaks.min(axis=-1, keepdims=True, where=peaks > 0, initial=np.inf)
    growth: Floats = np.log(np.maximum(peaks / first, 1.0))
    return growth


def _mean_variance(samples: Floats) -> Any:
    count = samples.shape[-1]
    return samples.var(axis=-1, ddof=1) / count if count > 1 else 0.0
