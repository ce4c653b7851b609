"""What all plots share: axes, colours, literal text and the `results` argument."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from fictplay._base.extras import require
from fictplay._base.options import show
from fictplay._run.result import Result
from fictplay._run.selection import read_result
from fictplay._spec.settings import Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Results: TypeAlias = Result | Iterable[Result] | Mapping[Any, Result]

# Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
BLUE, VERMILION, GREEN = "#0072B2", "#D55E00", "#009E73"
SKY, ORANGE, PURPLE, BLACK = "#56B4E9", "#E69F00", "#CC79A7", "#000000"
PALETTE = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK)
GREY, LIGHT_GREY = "#666666", "#BBBBBB"
# Without a regularizer, and with one.
_COLOURS = {"fp": (VERMILION, ORANGE), "ofp": (BLUE, SKY), "afp": (GREEN, PURPLE)}
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1)))


def axes(ax: "Axes | None", size: tuple[float, float] = (6.4, 4.0)) -> "Axes":
    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot")
        created: Axes = pyplot.subplots(figsize=size, layout="constrained")[1]
        return created
    if not hasattr(ax, "fill_between"):
        raise TypeError(f"ax must be one matplotlib Axes, not {show(ax)}; pass one or leave it out")
    return ax


def flag(name: str, value: Any) -> bool:
    if isinstance(value, str) or value not in (True, False):
        raise TypeError(f"{name} must be True or False, not {show(value)}")
    return bool(value)


def named_results(results: Results) -> list[tuple[str, Result]]:
    """Each result with its name in a legend: its key in a mapping, or else its algorithm's."""
    if isinstance(results, Mapping):
        named = [(str(k), read_result(f"results[{k!r}]", item)) for k, item in results.items()]
    elif isinstance(results, Iterable) and not isinstance(results, str):
        listed = [read_result(f"results[{k}]", item) for k, item in enumerate(results)]
        named = [(result.settings.name, result) for result in listed]
    else:
        result = read_result("results", results)
        named = [(result.settings.name, result)]
    if not named:
        raise ValueError("results is empty; pass at least one Result")
    return named


def colour(settings: Settings) -> str:
    family = "ofp" if settings.optimism else "afp" if settings.algorithm == "afp" else "fp"
    return _COLOURS[family][settings.regularizer is not None]


def line_style(ax: "Axes", name: str, settings: Settings) -> dict[str, Any]:
    """An algorithm keeps its colour, so dashes tell apart several results of the same one."""
    own = colour(settings)
    drawn = sum(line.get_color() == own for line in ax.get_lines())
    return {"color": own, "linestyle": _DASHES[drawn % len(_DASHES)], "label": literal(name)}


def literal(text: str) -> str:
    """`text` in the form that matplotlib shows unchanged."""
    if require("matplotlib", "plot").rcParams["text.parse_math"]:
        text = text.replace("$", r"\$")
    # Legends skip a label that starts with an underscore; a zero-width space hides it from them.
    return "\u200b" + text if text.startswith("_") else text


def side_legend(ax: "Axes") -> None:
    """A legend beside the axes, for plots that leave no room inside."""
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
