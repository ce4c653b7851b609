"""Turn a table of text cells into a game."""

from dataclasses import replace

import numpy as np

from fictplay._game.game import Game
from fictplay._game.read.errors import ReadError, excerpt
from fictplay._game.read.labels import find_labels, restore_corner
from fictplay._game.read.numerals import decimal_marks, parse_float, parse_plain_floats
from fictplay._game.read.options import Options
from fictplay._game.read.table import Row, StoredNumber, Table, is_missing, is_number
from fictplay._game.read.trimming import drop_skipped_columns, trim


def game_from_table(table: Table, options: Options) -> Game:
    table = restore_corner(trim(table), options)
    if options.skip_columns is not None:
        table = drop_skipped_columns(table, options)
    has_row_labels, has_col_labels = find_labels(table, options)
    left, top = int(has_row_labels), int(has_col_labels)
    body = replace(table, rows=table.rows[top:]).slice_columns(left)
    if not body.rows or not body.rows[0].cells:
        raise table.error(
            table.rows[0],
            0,
            "found labels but no payoffs; check the file, or pass delimiter=, row_labels= or "
            "col_labels= if it was misread",
        )
    mark = options.decimal or _find_decimal_mark(body)
    return Game(
        [np.array(_parse_row(body, row, mark, options.empty)) for row in body.rows],
        row_labels=[row.cells[0] for row in table.rows[top:]] if has_row_labels else None,
        col_labels=table.rows[0].cells[left:] if has_col_labels else None,
    )


def _find_decimal_mark(body: Table) -> str:
    """Go by the first cell that is a number under one mark only."""
    # "1.234" is taken at face value, except that semicolons suggest a decimal-comma locale.
    doubtful_marks = ".," if body.delimiter == ";" else ","
    if not any(mark in "".join(row.cells) for row in body.rows for mark in doubtful_marks):
        return "."
    doubtful: tuple[Row, int] | None = None
    for row in body.rows:
        for index, cell in enumerate(row.cells):
            if isinstance(cell, StoredNumber) or not ("." in cell or "," in cell):
                continue
            marks = decimal_marks(cell)
            if len(marks) == 1:
                return marks
            if marks and not doubtful:
                doubtful = row, index
    if not doubtful:
        return "."
    row, index = doubtful
    raise body.error(
        row,
        index,
        f"{excerpt(row.cells[index])} could have a decimal mark or a thousands separator; "
        "pass decimal=',' or decimal='.' to say which is the file's decimal mark",
    )


def _parse_row(body: Table, row: Row, mark: str, empty: float | None) -> list[float]:
    if plain := parse_plain_floats(row.cells, mark):
        return plain
    payoffs = []
    for index, cell in enumerate(row.cells):
        try:
            payoffs.append(parse_float(cell, "." if isinstance(cell, StoredNumber) else mark))
        except ReadError as error:
            if empty is None or not is_missing(cell):
                problem = _explain(error, cell, mark, row.line, body.columns[index])
                raise body.error(row, index, problem) from None
            payoffs.append(float(empty))
    return payoffs


def _explain(error: ReadError, cell: str, mark: str, line: int, column: int) -> str:
    skip = f"leave it out with skip_lines=[{line}] or skip_columns=[{column}]"
    if is_missing(cell):
        found = f"{excerpt(cell)} marks a missing payoff" if cell else "the cell is empty"
        return f"{found}; fill it in, pass the payoff for such cells as in empty=0, or {skip}"
    if not is_number(cell):
        return f"{error}; write a payoff like 3, -0.25, 2/3 or 40%, or {skip}"
    if mark not in decimal_marks(cell):
        return f"{error} with decimal={mark!r}; use one decimal mark throughout the file"
    return str(error)
