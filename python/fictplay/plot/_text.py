"""Users' text in a figure: literal, short enough to fit, and in legends."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from fictplay._base.extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORD = re.compile(r"[^\W_]+[\W_]*|[\W_]+")
_UP_TO_A_BREAK = re.compile(r"[^ /_-]*[ /_-]*")
_MOST_INSIDE = 6
# In characters.
WIDEST_INSIDE, _WIDEST_BESIDE = 36, 30
# The height of a legend's entry in small type, and of ticks and an axis label, in inches.
_ENTRY, _DECORATIONS = 0.175, 0.55


def literal(text: str) -> str:
    """`text` in the form that matplotlib shows unchanged."""
    if require("matplotlib", "plot").rcParams["text.parse_math"]:
        text = text.replace("$", r"\$")
    # Legends skip a label that starts with an underscore; a zero-width space hides it from them.
    return "\u200b" + text if text.startswith("_") else text


def shortened(names: Iterable[object], most: int) -> list[str]:
    """Names on one line of about `most` characters. Those that differed still do.

    A long name loses the words that it shares with nearly all long ones, and then its middle.
    """
    texts = [" ".join(str(name).split()) for name in names]
    long = {text: _WORD.findall(text) for text in texts if len(text) > most}
    counts = Counter(word for words in long.values() for word in set(words))
    shared = {word for word, count in counts.items() if count > max(0.8 * len(long), 1)}
    short = {text: _cut(words, shared, most) for text, words in long.items()}
    clashes = Counter(short.values())
    for number, (text, cut) in enumerate(short.items(), 1):
        short[text] += f" #{number}" * (clashes[cut] > 1)
    return [short.get(text, text) for text in texts]


def _cut(words: list[str], shared: set[str], most: int) -> str:
    text, words = "".join(words), words.copy()
    if own := [k for k, word in enumerate(words) if word not in shared]:
        # The words next to a name's own go last, since they say what those are.
        spare = [k for k, word in enumerate(words) if word in shared]
        for k in sorted(spare, key=lambda k: -min(abs(k - j - 0.25) - (k < j) for j in own)):
            if len(text) > most:
                words[k] = "…"
                text = re.sub("…+", "…", "".join(words))
    return text if len(text) <= most else f"{text[: (most - 1) // 2]}…{text[-(most // 2) :]}"


def wrapped(names: Iterable[object], width: int, lines: int) -> list[str]:
    """Names on about `lines` lines each."""
    return [_filled(text, width) for text in shortened(names, width * lines)]


def _filled(text: str, width: int) -> str:
    """Unlike `textwrap`, it breaks a path or an identifier between its parts."""
    lines = [""]
    for part in _UP_TO_A_BREAK.findall(text):
        for first in range(0, len(part), width):
            piece = part[first : first + width]
            if len(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines)


def height(ax: "Axes") -> float:
    """In inches. The layout is not settled yet, so it is judged from the share of the figure."""
    share = min(1.25 * ax.get_position(True).height, 1)
    return float(share * ax.figure.bbox.height / ax.figure.dpi - _DECORATIONS)


def legend(
    ax: "Axes", loc: str | None = None, title: str = "", widest: int = WIDEST_INSIDE
) -> None:
    """A legend at `loc`, or beside the axes if there is none or it would hide much of them."""
    handles, labels = ax.get_legend_handles_labels()
    if not handles:
        return
    options: dict[str, Any] = {"loc": loc}
    if loc is None or len(labels) > _MOST_INSIDE or max(map(len, [title, *labels])) > widest:
        options = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
        rows = max(int(height(ax) / _ENTRY) - bool(title), 2)
        columns = 2 if len(labels) > rows and max(map(len, labels)) <= _WIDEST_BESIDE / 2 else 1
        if (extra := len(labels) - rows * columns + 1) > 1:
            blank = require("matplotlib.lines", "plot").Line2D([], [], linestyle="")
            handles, labels = [*handles[:-extra], blank], [*labels[:-extra], f"and {extra:,} more"]
        if len(labels) > rows / 2 or max(map(len, labels)) > _WIDEST_BESIDE / 2:
            options |= {"fontsize": "small", "labelspacing": 0.3, "columnspacing": 1}
        options["ncols"] = columns
        fits = [_fitted(labels, lines) for lines in (3, 2, 1)]
        labels = next((fit for fit in fits if "\n".join(fit).count("\n") < rows), fits[-1])
    heading = literal(wrapped([title], _WIDEST_BESIDE, 2)[0]) or None
    for line in ax.legend(handles, labels, title=heading, **options).get_lines():
        # A line that is faint because it is long would be invisible here.
        line.set(alpha=None, linewidth=max(line.get_linewidth(), 1.3))


def _fitted(labels: list[str], lines: int) -> list[str]:
    """A label with mathematics is left whole, since a part of one may not parse."""
    plain = [label.replace(r"\$", "$") for label in labels]
    short_texts = (
        wrapped(plain, _WIDEST_BESIDE, lines) if lines > 1 else shortened(plain, _WIDEST_BESIDE)
    )
    return [
        label if len(text) <= _WIDEST_BESIDE or re.search(r"(?<!\\)\$", label) else literal(short)
        for label, text, short in zip(labels, plain, short_texts, strict=True)
    ]
