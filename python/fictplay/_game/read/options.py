"""The keyword arguments of `read_game`, checked once."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Integral, Real

from fictplay._game.read.errors import ReadError


@dataclass(frozen=True)
class Options:
    """What the caller has settled. None leaves the matter to detection."""

    row_labels: bool | None
    col_labels: bool | None
    skip_lines: int | Collection[int] | None
    skip_columns: int | Collection[int] | None
    empty: float | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None

    def __post_init__(self) -> None:
        for name, (is_valid, expected) in _RULES.items():
            value = getattr(self, name)
            if value is not None and not is_valid(value):
                raise ValueError(f"{name} must be {expected}, not {value!r}")

    def allow_only(self, names: Collection[str], kind_of_file: str) -> None:
        for name, value in vars(self).items():
            if value is not None and name not in names:
                raise ReadError(f"{name}= does not apply to {kind_of_file}; leave it out")

    def skips_line(self, line: int) -> bool:
        return _is_skipped(line, self.skip_lines)

    def skips_column(self, column: int) -> bool:
        return _is_skipped(column, self.skip_columns)


def _is_skipped(position: int, skipped: int | Collection[int] | None) -> bool:
    return position in skipped if isinstance(skipped, Collection) else position <= (skipped or 0)


def _is_flag(value: object) -> bool:
    return isinstance(value, bool)


def _is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0


def _is_positions(value: object) -> bool:
    if isinstance(value, range):  # It may be too long to walk through.
        value = [*value[:1], *value[-1:]]
    if isinstance(value, Collection):
        return all(_is_count(position) and position > 0 for position in value)
    return _is_count(value)


def _is_payoff(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _is_delimiter(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '"\r\n\0'


def _is_decimal_mark(value: object) -> bool:
    return isinstance(value, str) and value in (".", ",")


def _is_encoding(value: object) -> bool:
    try:
        "".encode(str(value))
    except (LookupError, ValueError):
        return False
    return isinstance(value, str)


def _is_sheet(value: object) -> bool:
    return isinstance(value, str) or _is_count(value)


_RULES = {
    "row_labels": (_is_flag, "True or False: whether the first column holds labels"),
    "col_labels": (_is_flag, "True or False: whether the first row holds labels"),
    "skip_lines": (_is_positions, "a count of lines, or a list of line numbers counted from 1"),
    "skip_columns": (_is_positions, "a count of columns, or a list of their numbers from 1"),
    "empty": (_is_payoff, "a finite number"),
    "delimiter": (_is_delimiter, "one character other than a quote or a line end"),
    "decimal": (_is_decimal_mark, "'.' or ','"),
    "encoding": (_is_encoding, "the name of a text encoding, such as 'cp1252'"),
    "sheet": (_is_sheet, "a worksheet's name, or its position counted from 0"),
}
