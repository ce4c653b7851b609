"""Regret, energy and duality gap against the round."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fictplay._base.types import Floats, Integers
from fictplay._run.result import Result
from fictplay._run.selection import game_index
from fictplay.plot._style import GREY, Results, axes, flag, line_style, named_results
from fictplay.plot._thinning import envelope, extremes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GUIDES = {0.5: "∝ √T", -0.5: "∝ 1/√T"}
# The guide ends this far above the highest line, so that the two can be told apart.
_GUIDE_LIFT = 1.6


def regret(
    results: Results, *, log: bool = False, game: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Total regret by round: a line for the mean over runs, and a band from lowest to highest.

    Parameters
    ----------
    results
        A `Result`, a list of them, or a mapping from legend names to them.
    log
        Use log axes, with a √T guide. Round 0 and values of 0 are then left out.
    game
        One game of a stack. By default the runs of all its games are pooled.
    ax
        The axes to draw on. By default those of a new figure.
    """
    return _draw(results, lambda r: (r.t, r.regret), "Regret", 0.5, log, game, ax)


def energy(
    results: Results, *, log: bool = False, game: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The energy of the dual vector by round. The arguments are those of `regret`."""
    return _draw(results, lambda r: (r.t, r.energy), "Energy", 0.5, log, game, ax)


def gap(
    results: Results, *, log: bool = True, game: int | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The duality gap of the average strategies by round, with a 1/√T guide on log axes.

    The arguments are those of `regret`.
    """
    return _draw(results, _gaps, "Duality gap", -0.5, log, game, ax)


def _gaps(result: Result) -> tuple[Integers, Floats]:
    plays = result.t + (-1 if result.settings.algorithm == "afp" else 1)
    first = np.searchsorted(plays, 1)
    return result.t[first:], result.regret[..., first:] / plays[first:]


def _draw(
    results: Results,
    trace: Callable[[Result], tuple[Integers, Floats]],
    quantity: str,
    power: float,
    log: bool,
    game: int | None,
    ax: "Axes | None",
) -> "Axes":
    log = flag("log", log)
    curves = []
    for name, result in named_results(results):
        t, values = trace(result)
        if game is not None:
            values = values[game_index(values.shape[:-2], game)]
        if log and t[:1].tolist() == [0]:
            t, values = t[1:], values[..., 1:]
        if not len(t):
            raise ValueError(f"results has no round to draw for {name}; simulate more rounds")
        curves.append((name, result.settings, t, values.reshape(-1, len(t))))

    ax = axes(ax)
    for name, settings, t, runs in curves:
        mean, style = runs.mean(axis=0), line_style(ax, name, settings)
        if len(runs) > 1:
            band = envelope(t, runs.min(axis=0), runs.max(axis=0))
            ax.fill_between(*band, color=style["color"], alpha=0.2, linewidth=0)
        # A zero would hide the trough beside it from the thinning, and break the line.
        shown = mean > 0 if log and mean.max() > 0 else slice(None)
        t, mean = t[shown], mean[shown]
        kept = extremes(t, mean)
        ax.plot(t[kept], mean[kept], linewidth=1.3, marker="o" if len(t) == 1 else "", **style)
    if log:
        _use_log_axes(ax, power)
    elif ax.get_xscale() == "linear":
        # Round numbers are long, and matplotlib's usual count of them collides.
        ax.locator_params(axis="x", nbins=5)
    ax.set(xlabel="Round", ylabel=quantity)
    ax.grid(True, alpha=0.25)
    ax.legend(loc="upper left" if power > 0 else "lower left" if log else "upper right")
    return ax


def _use_log_axes(ax: "Axes", power: float) -> None:
    """Set log scales, and draw one guide over everything on `ax`, also from earlier calls."""
    for line in list(ax.get_lines()):
        if line.get_label() == _GUIDES[power]:
            line.remove()
    points = np.concatenate([np.asarray(line.get_xydata()) for line in ax.get_lines()])
    t, values = points[(points > 0).all(axis=1)].T
    ax.set_xscale("log")
    # With nothing above 0, a log scale would show an empty figure.
    if len(t):
        ax.set_yscale("log")
        late = t >= t.max() / 2
        height = _GUIDE_LIFT * (values[late] / t[late] ** power).max()
        ends = np.array([t.min(), t.max()])
        ax.plot(ends, height * ends**power, ":", color=GREY, linewidth=1.3, label=_GUIDES[power])
