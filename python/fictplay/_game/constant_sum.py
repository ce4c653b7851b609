"""Reduce a two-player game to one matrix, if that loses nothing."""

from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Room for the few operations that usually make one player's payoffs from the other's.
_ROUNDING_STEPS = 4


def constant_sum_payoffs(row_payoffs: ArrayLike, col_payoffs: ArrayLike) -> NDArray[Any]:
    """Return the row player's matrix, in its own dtype, if the game is constant-sum.

    Both arguments are indexed ``[row action, column action]``. Integers and fractions must add
    up exactly, floats to within rounding. Otherwise a ValueError names a cell that does not.
    """
    row, col = np.asarray(row_payoffs), np.asarray(col_payoffs)
    if row.ndim != 2 or row.size == 0 or row.shape != col.shape:
        raise ValueError(
            "the players' payoffs must be two non-empty matrices of one shape (m, n), "
            f"not {row.shape} and {col.shape}"
        )
    if _is_exact(row) and _is_exact(col):
        sums = row.astype(object) + col.astype(object)  # Python integers do not overflow.
        reference, differs = 0, sums != sums.flat[0]
    else:
        reference, differs = _compare_rounded_sums(row, col)
    if differs.any():
        raise ValueError(
            f"the game is not constant-sum: {_describe(row, col, int(differs.argmax()))} but "
            f"{_describe(row, col, reference)}; both players' payoffs must have the same sum in "
            "every cell. To play one player's payoffs as a zero-sum game, give that matrix alone"
        )
    return row


def _is_exact(payoffs: NDArray[Any]) -> bool:
    if payoffs.dtype.kind not in "biufO":
        raise ValueError(f"payoffs must be real numbers, not {payoffs.dtype}")
    if payoffs.dtype.kind == "O":
        return all(issubclass(kind, Rational) for kind in set(map(type, payoffs.flat)))
    return payoffs.dtype.kind != "f"


def _compare_rounded_sums(row: NDArray[Any], col: NDArray[Any]) -> tuple[int, NDArray[np.bool_]]:
    """Return the flat index of the cell with the most reliable sum, and where sums differ."""
    a, b = row.astype(np.float64) / 2, col.astype(np.float64) / 2  # Halves cannot overflow.
    not_finite = ~(np.isfinite(a) & np.isfinite(b))
    if not_finite.any():
        raise ValueError(f"payoffs must be finite: {_describe(row, col, int(not_finite.argmax()))}")
    dtypes = [np.dtype(np.float64), row.dtype, col.dtype]
    epsilon = max(float(np.finfo(dtype).eps) for dtype in dtypes if dtype.kind == "f")
    rounding = (np.abs(a) + np.abs(b)) * (_ROUNDING_STEPS * epsilon)
    reference = int(rounding.argmin())
    # The median, not the maximum: one huge penalty must not excuse the other cells.
    tolerance = rounding + np.median(rounding)
    sums = a + b
    with np.errstate(over="ignore"):
        return reference, np.abs(sums - sums.flat[reference]) > tolerance


def _describe(row: NDArray[Any], col: NDArray[Any], flat_index: int) -> str:
    i, j = divmod(flat_index, row.shape[1])
    return f"cell [{i}, {j}] pays ({row[i, j]}, {col[i, j]})"
