"""Turns whatever array-like the caller has into finite float64, or says which cell is wrong."""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fictplay._base.options import show
from fictplay._base.types import Floats
from fictplay._core import require_memory

_EXACT_INTEGERS = 2**53
# Wide enough for the rounding of a float32 distribution, too narrow for 0.33 + 0.33 + 0.33.
_SUM_TOLERANCE = 1e-5
_ROUNDING = 1e-12
_SMALL = 64


def cell_name(name: str, index: Sequence[Any]) -> str:
    return f"{name}[{', '.join(str(int(k)) for k in index)}]" if len(index) else name


def first_true(mask: NDArray[Any]) -> tuple[int, ...]:
    return tuple(int(k) for k in np.unravel_index(np.argmax(mask), mask.shape))


def _is_small_and_clean(value: Any) -> bool:
    """A quick yes. On a few numbers, numpy's reductions would take most of a short call."""
    if type(value) is not np.ndarray or value.size > _SMALL or value.dtype != np.float64:
        return False
    return (
        value.flags.c_contiguous
        and value.flags.aligned
        and math.isfinite(sum(value.ravel().tolist()))
    )


def real_array(name: str, value: Any) -> Floats:
    """`value` as aligned C-ordered float64. It may share memory with `value`."""
    if _is_small_and_clean(value):
        return value  # type: ignore[no-any-return]
    if hasattr(value, "toarray") and hasattr(value, "nnz"):
        require_memory(8 * int(np.prod(value.shape, dtype=object)), f"{name} as a dense array")
        value = value.toarray()
    _refuse_masked(name, value)
    array = _as_array(name, value)
    if array.dtype != np.float64 or not array.flags.c_contiguous:
        require_memory(8 * array.size, f"{name} as a float64 array")
    if array.dtype.kind == "c":
        where = cell_name(name, first_true(array.imag != 0) if array.size else ())
        raise TypeError(f"{where} is complex; pass real numbers, for example with .real")
    if array.dtype.kind in "OUS":
        floats = _from_objects(name, np.asarray(value, dtype=object))
    elif array.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            floats = np.require(array, np.float64, ["C", "A"])
    else:
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if floats.size == 0:
        return floats
    largest = max(abs(floats.min()), abs(floats.max()))
    if not math.isfinite(largest):
        index = first_true(~np.isfinite(floats))
        raise ValueError(
            f"{cell_name(name, index)} is {'NaN' if np.isnan(floats[index]) else 'infinite'}; "
            "replace it with a finite number"
        )
    if largest >= _EXACT_INTEGERS and (array.dtype.kind != "f" or isinstance(value, list | tuple)):
        _refuse_rounded_integers(name, np.asarray(value, dtype=object), floats)
    return floats


def _as_array(name: str, value: Any) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except ValueError:
        _refuse_ragged(name, value)
    if array.dtype == object and any(isinstance(x, list | tuple | np.ndarray) for x in array.flat):
        # Older numpy makes an array of lists out of ragged input, and so do some pandas columns.
        nested = array.tolist()
        if len({np.shape(x) for x in array.flat}) > 1:
            _refuse_ragged(name, nested)
        return np.asarray(nested)
    return array


def _refuse_ragged(name: str, value: Any) -> NoReturn:
    def shape(part: Any, where: str) -> tuple[int, ...]:
        if not isinstance(part, list | tuple):
            return tuple(np.shape(part))
        shapes = [shape(item, f"{where}[{k}]") for k, item in enumerate(part)]
        for k, other in enumerate(shapes):
            if other != shapes[0]:
                raise ValueError(
                    f"{name} is ragged: {where}[{k}] has shape {other} but {where}[0] has shape "
                    f"{shapes[0]}; make them the same length"
                ) from None
        return (len(part), *(shapes[0] if shapes else ()))

    shape(value, name)
    raise ValueError(f"{name} cannot be read as an array of numbers") from None


def _refuse_masked(name: str, value: Any, index: tuple[int, ...] = ()) -> None:
    """`np.asarray` would drop a mask in silence, also on the rows of a list."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        where = cell_name(name, index + first_true(np.ma.getmaskarray(value)))
        raise ValueError(f"{where} is masked; give it a value, for example with .filled()")
    nested = (list, tuple, np.ndarray)
    if (
        isinstance(value, list | tuple)
        and value
        and isinstance(value[0], nested)
        and len(index) < 3
    ):
        for k, part in enumerate(value):
            _refuse_masked(name, part, (*index, k))


def _from_objects(name: str, cells: NDArray[Any]) -> Floats:
    floats = np.empty(cells.shape)
    exact: dict[float, Any] = {}
    for index, cell in np.ndenumerate(cells):
        if not isinstance(cell, numbers.Real | Decimal | np.bool_):
            fix = "; to load a file, use fictplay.read_game" if not index else ""
            fix = fix if isinstance(cell, str) or hasattr(cell, "__fspath__") else ""
            raise TypeError(f"{cell_name(name, index)} is {show(cell)}, not a real number{fix}")
        try:
            floats[index] = number = float(cell)
        except OverflowError:
            raise ValueError(
                f"{cell_name(name, index)} is too large for float64; scale it down"
            ) from None
        if isinstance(cell, numbers.Rational) and exact.setdefault(number, cell) != cell:
            raise ValueError(
                f"{cell_name(name, index)} is {show(cell)}, which float64 cannot tell from "
                f"{show(exact[number])}; subtract what they have in common, or convert to float "
                "to treat them as equal"
            )
    return floats


def _refuse_rounded_integers(name: str, cells: NDArray[Any], floats: Floats) -> None:
    for index in map(tuple, np.argwhere(np.abs(floats) >= _EXACT_INTEGERS)):
        if isinstance(cells[index], numbers.Integral) and int(cells[index]) != int(floats[index]):
            raise ValueError(
                f"{cell_name(name, index)} is {show(cells[index])}, which float64 cannot hold "
                "exactly; subtract a common offset, or convert to float to accept the rounding"
            )


def distributions(name: str, value: Any, size: int) -> Floats:
    """A private copy of `value`, whose last axis holds probabilities of `size` actions."""
    array = real_array(name, value)
    if array.shape[-1:] != (size,):
        raise ValueError(
            f"{name} has shape {array.shape}, but the player has {size} actions; "
            "give one probability for each"
        )
    if array.size <= _SMALL:
        rows = array.reshape(-1, size).tolist()
        if all(min(row) >= 0 and abs(sum(row) - 1) <= _ROUNDING / 2 for row in rows):
            return array.copy()
    # Sums of huge entries may overflow, and the cap changes no verdict.
    clipped = np.minimum(np.maximum(array, 0.0), 1e300)
    sums = clipped.sum(axis=-1, keepdims=True)
    errors = np.abs(sums - 1)
    if array.min(initial=0) < -_ROUNDING:
        index = first_true(array < -_ROUNDING)
        raise ValueError(f"{cell_name(name, index)} is {array[index]}; a probability is at least 0")
    worst = errors.max(initial=0)
    if worst > _SUM_TOLERANCE:
        index = first_true(errors > _SUM_TOLERANCE)
        raise ValueError(
            f"{cell_name(name, index[:-1])} sums to {sums[index]:.7g}, not 1; divide it by its sum"
        )
    # Dividing by a sum that is off only by float64 rounding would spoil fractions such as 1/3.
    if worst > _ROUNDING:
        np.divide(clipped, sums, out=clipped, where=errors > _ROUNDING)
    return clipped


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A read-only view."""
    view = array.view()
    view.setflags(write=False)
    return view
