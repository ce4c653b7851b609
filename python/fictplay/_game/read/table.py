"""Rows of text cells that remember where in the file they came from."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fictplay._game.read.errors import ReadError
from fictplay._game.read.numerals import decimal_marks

_MISSING = re.compile(r"|nan|n/?a|<na>|#n/a|null|none|\?|[-\u2212\u2013\u2014]+", re.IGNORECASE)
_FAILED_NUMBER = re.compile(r"[-+\u2212]?(inf|infinity|\u221e)|#[a-z/0]+[!?]", re.IGNORECASE)


class StoredNumber(str):
    """A number that a workbook holds as such, so the file's decimal mark does not apply."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    delimiter: str | None = None
    sheet: str | None = None
    # The file's number for each column that is left.
    columns: Sequence[int] = range(1, sys.maxsize)

    def slice_columns(self, start: int, stop: int | None = None) -> "Table":
        rows = [Row(row.line, row.cells[start:stop]) for row in self.rows]
        return replace(self, rows=rows, columns=self.columns[start:])

    def error(self, row: Row, index: int, problem: str) -> ReadError:
        """Blame ``row.cells[index]``, by the position that an editor would show."""
        column = self.columns[index]
        place = f"line {row.line}, column {column}"
        if self.sheet is not None:
            from openpyxl import utils  # type: ignore[import-untyped, unused-ignore]

            place = f"sheet {self.sheet!r}, {place} ({utils.get_column_letter(column)}{row.line})"
        return ReadError(f"{place}: {problem}")


def is_number(cell: str) -> bool:
    return bool(decimal_marks(cell))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_text(cell: str) -> bool:
    """Whether a cell is words, not a number or something that stands in for one."""
    return not (is_number(cell) or is_missing(cell) or _FAILED_NUMBER.fullmatch(cell))
