"""A payoff matrix together with the names of its actions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from fictplay._game.payoffs import read_payoffs


@dataclass(frozen=True, init=False, repr=False)
class Game:
    """The row player's payoffs in a zero-sum game, with optional action labels.

    A game is immutable. ``np.asarray(game)`` is a read-only float64 view of the payoffs and
    ``np.array(game)`` is a writable copy. Games with the same payoffs and labels are equal.

    Attributes:
        shape: The numbers of row and column actions.
        row_labels: The names of the row player's actions, or None.
        col_labels: The names of the column player's actions, or None.
    """

    shape: tuple[int, int]
    row_labels: tuple[str, ...] | None
    col_labels: tuple[str, ...] | None
    # Bytes, because an array's read-only flag can be switched off and is lost in a pickle.
    _payoffs: bytes

    def __init__(
        self,
        payoffs: ArrayLike,
        *,
        row_labels: Iterable[object] | None = None,
        col_labels: Iterable[object] | None = None,
    ) -> None:
        matrix = read_payoffs(payoffs).matrix
        rows, cols = matrix.shape
        object.__setattr__(self, "shape", (rows, cols))
        object.__setattr__(self, "row_labels", _checked_labels("row_labels", row_labels, rows))
        object.__setattr__(self, "col_labels", _checked_labels("col_labels", col_labels, cols))
        # Adding zero turns -0.0 into 0.0, so that equal games have equal bytes.
        object.__setattr__(self, "_payoffs", (matrix + 0.0).astype("<f8").tobytes())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        view = np.frombuffer(self._payoffs, dtype="<f8").reshape(self.shape)
        array = view.astype(np.float64 if dtype is None else dtype, copy=bool(copy))
        if copy is False and array is not view:
            raise ValueError(f"a Game holds float64, so dtype={array.dtype} needs a copy")
        return array

    def __repr__(self) -> str:
        sides = (("rows", self.row_labels), ("columns", self.col_labels))
        named = "".join(f", {side} {_preview(labels)}" for side, labels in sides if labels)
        return f"<Game {self.shape[0]}x{self.shape[1]}{named}>"


def _checked_labels(
    name: str, labels: Iterable[object] | None, actions: int
) -> tuple[str, ...] | None:
    if labels is None:
        return None
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a sequence with one label per action, not {labels!r}")
    names = tuple(str(label) for label in labels)
    if len(names) != actions:
        raise ValueError(f"{name} has {len(names)} labels for {actions} actions; give one each")
    return names


def _preview(labels: tuple[str, ...]) -> str:
    shown = [repr(label if len(label) <= 20 else label[:17] + "...") for label in labels[:3]]
    return f"({', '.join(shown)}{', ...' if len(labels) > 3 else ''})"
