"""Read one worksheet of an Excel workbook into a table."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from fictplay._base.extras import require
from fictplay._game.read.errors import ReadError
from fictplay._game.read.options import Options
from fictplay._game.read.table import Row, StoredNumber, Table, is_number

# Rows are padded to one width, so a stray cell far to the right can multiply a sheet's size.
_MAX_CELLS = 50_000_000


def read_xlsx(data: bytes, options: Options) -> Table:
    load_workbook = require("openpyxl", "xlsx").load_workbook
    try:
        with warnings.catch_warnings():
            # These are about styles and extensions, which do not affect the cells.
            warnings.filterwarnings("ignore", module="openpyxl")
            with (
                closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
                closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
            ):
                name = _choose_sheet(formulas.worksheets, options.sheet)
                return _table(formulas[name], values[name], options)
    except (ReadError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise ReadError(
            "this archive is not a readable .xlsx workbook; save the game as .xlsx, CSV or .npy"
        ) from error


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> str:
    names: list[str] = [sheet.title for sheet in sheets]
    if wanted is None:
        used: list[str] = [
            sheet.title
            for sheet in sheets
            if sheet.sheet_state == "visible" and _has_numbers(sheet)
        ]
        if len(used) > 1:
            raise ReadError(
                f"the sheets {used} all hold numbers; pick one, as in sheet={used[0]!r}"
            )
        return (used or names)[0]
    for position, name in enumerate(names):
        if wanted in (position, name):
            return name
    raise ReadError(f"there is no sheet={wanted!r}; choose from {names}")


def _has_numbers(sheet: Any) -> bool:
    return any(
        cell.data_type == "f" or is_number(_cell_text(cell.value))
        for _, cells in _filled_rows(sheet)
        for cell in cells
    )


def _filled_rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size, which would cut the table.
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        if any(cell.value is not None for cell in cells):
            yield line, cells


def _table(formulas: Any, values: Any, options: Options) -> Table:
    table = Table([], sheet=formulas.title)
    values.reset_dimensions()
    # The sheet is parsed a second time only as far as its last formula.
    results = enumerate(values.iter_rows(), start=1)
    width = 0
    for line, cells in _filled_rows(formulas):
        if options.skips_line(line):
            continue
        computed = [index for index, cell in enumerate(cells) if cell.data_type == "f"]
        if computed:
            cells = next(saved for number, saved in results if number == line)
        row = Row(line, [_cell_text(cell.value) for cell in cells])
        for index in computed:
            if cells[index].value is None and cells[index].data_type == "n":
                raise table.error(
                    row, index, "the formula has no saved result; open the workbook and save it"
                )
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        if row.cells:
            table.rows.append(row)
        width = max(width, len(row.cells))
        if width * len(table.rows) > _MAX_CELLS:
            raise table.error(row, width - 1, "the sheet is too large; clear any stray cells")
    for row in table.rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return table


def _cell_text(value: object) -> str:
    if type(value) in (int, float):
        return StoredNumber(value)
    return "" if value is None else str(value).strip()
