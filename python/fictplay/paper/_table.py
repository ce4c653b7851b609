"""A recomputed table, and how it is shown."""

import dataclasses
import math
import textwrap
from typing import NamedTuple

from fictplay._base.console import for_console

ROUNDS = 10_000
RUNS = 100
MATRICES = 20
TABLE_NUMBERS = {"lexicographic": 2, "random": 3}
_STANDARD_ERRORS = 3
# The published means have one decimal.
_ROUNDING = 0.05
_GAME_NAMES = {"identity": "Identity", "rps": "RPS", "random": "Random"}
_HEADER = ("Game", "n", "FP", "paper", "OFP", "paper")
_WIDTH = 78
_NO_TIES = " Random starts leave no ties, so ours differ from Table 2 only if the seed does."


class Cell(NamedTuple):
    """The regret of one algorithm on one game: ours, and as published.

    `mean` and `sd` are over runs. For a "random" game they are averages over matrices, and `low`
    and `high` are the extremes of the matrices' means; otherwise both equal `mean`.
    """

    game: str
    n: int
    algorithm: str
    mean: float
    sd: float
    low: float
    high: float
    published_mean: float
    published_sd: float

    @property
    def agrees(self) -> bool:
        """Whether the published mean is within sampling error of the range `low` to `high`."""
        error = math.hypot(self.sd, self.published_sd) / math.sqrt(RUNS)
        margin = _STANDARD_ERRORS * error + _ROUNDING
        return self.low - margin <= self.published_mean <= self.high + margin


def _cell_texts(cell: Cell) -> tuple[str, str]:
    if cell.game == "random":
        ours = f"{cell.low:.1f} to {cell.high:.1f}"
    else:
        ours = f"{cell.mean:.1f} ± {cell.sd:.1f}"
    mark = " " if cell.agrees else "*"
    return ours, f"{cell.published_mean:.1f} ± {cell.published_sd:.1f}{mark}"


@dataclasses.dataclass(frozen=True, repr=False)
class Table:
    """One of the paper's regret tables beside ours. Made by `table`; print it to see it.

    ``pandas.DataFrame(table.cells)`` is a tidy frame, and ``rng=table.seed`` repeats the table.
    """

    tiebreak: str
    seed: int
    cells: tuple[Cell, ...]

    def _title(self) -> str:
        number = TABLE_NUMBERS[self.tiebreak]
        return f"Table {number}: regret after {ROUNDS:,} plays, {self.tiebreak} tiebreaking"

    def _rows(self) -> list[tuple[str, ...]]:
        rows: dict[tuple[str, str], tuple[str, ...]] = {}
        for cell in self.cells:
            key = _GAME_NAMES[cell.game], str(cell.n)
            rows[key] = (*rows.get(key, key), *_cell_texts(cell))
        return list(rows.values())

    def _note(self) -> str:
        agreeing = sum(cell.agrees for cell in self.cells)
        return (
            f"Mean ± standard deviation over {RUNS} random starts. The paper's random matrices "
            f"are unpublished, so those rows give the range of the mean over {MATRICES} matrices. "
            f"{agreeing} of {len(self.cells)} published means are within sampling error of ours"
            + ("." if agreeing == len(self.cells) else "; * marks the rest.")
            + (_NO_TIES if self.tiebreak == "random" else "")
        )

    def __repr__(self) -> str:
        rows = [tuple(f"{name} " if name == "paper" else name for name in _HEADER), *self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        rule = "-" * len(lines[0])
        note = textwrap.fill(self._note(), _WIDTH)
        return for_console("\n".join([self._title(), "", lines[0], rule, *lines[1:], rule, note]))

    def _repr_html_(self) -> str:
        def row(tag: str, texts: tuple[str, ...]) -> str:
            return f"<tr>{''.join(f'<{tag}>{text.strip()}</{tag}>' for text in texts)}</tr>"

        body = "".join(row("td", texts) for texts in self._rows())
        return (
            f"<table><caption>{self._title()}</caption><thead>{row('th', _HEADER)}</thead>"
            f"<tbody>{body}</tbody></table><p><small>{self._note()}</small></p>"
        )
