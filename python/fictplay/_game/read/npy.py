"""Read NumPy's .npy format, never by unpickling."""

import io
import math
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from fictplay._game.game import Game
from fictplay._game.read.errors import ReadError


def read_npy(data: bytes, empty: float | None) -> Game:
    # The header is checked first because `np.load` allocates whatever size it declares.
    stream = io.BytesIO(data)
    try:
        if npy_format.read_magic(stream) == (1, 0):
            shape, fortran_order, dtype = npy_format.read_array_header_1_0(stream)
        else:
            shape, fortran_order, dtype = npy_format.read_array_header_2_0(stream)
    except (ValueError, TypeError, SyntaxError, TokenError) as error:
        raise ReadError("this is not a valid .npy file; write it with numpy.save") from error
    if dtype.kind not in "biuf":
        raise ReadError(f"the array holds {dtype}, not real numbers; save array.astype(float)")
    if len(shape) != 2 or min(shape) < 1:
        raise ReadError(f"the array has shape {shape}; save one non-empty (m, n) matrix")
    size = math.prod(shape)
    if size * dtype.itemsize > len(data) - stream.tell():
        raise ReadError(f"the file is too short for its shape {shape}; save or copy it again")

    flat = np.frombuffer(data, dtype, count=size, offset=stream.tell())
    payoffs = flat.reshape(shape, order="F" if fortran_order else "C")
    missing = np.isnan(payoffs)
    if missing.any():
        if empty is None:
            i, j = np.argwhere(missing)[0]
            raise ReadError(f"cell [{i}, {j}] is NaN; pass the payoff for such cells as in empty=0")
        payoffs = np.where(missing, float(empty), payoffs.astype(np.float64))
    try:
        return Game(payoffs)
    except ValueError as error:
        raise ReadError(str(error)) from None
