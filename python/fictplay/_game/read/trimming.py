"""Cut titles, empty margins and unwanted columns from a table, leaving a rectangle."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from fictplay._game.read.errors import ReadError
from fictplay._game.read.options import Options
from fictplay._game.read.table import Row, Table, is_number, is_text


def trim(table: Table) -> Table:
    """Return rows of one length, except that the first may lack its corner cell."""
    rows = table.rows
    if not rows:
        raise ReadError("found no payoffs: the file is empty, or all of it was skipped")
    usual_end = _most_common(_end(row) for row in rows)
    top = 0
    while top + 1 < len(rows) and _is_title(rows[top], rows[top + 1], usual_end, table.delimiter):
        top += 1
    rows = rows[top:]
    table = replace(table, rows=rows).slice_columns(min(map(_start, rows)), max(map(_end, rows)))
    rows = table.rows

    width = _most_common(len(row.cells) for row in rows)
    for row in rows:
        if len(row.cells) != width and not (row is rows[0] and len(row.cells) == width - 1):
            raise table.error(
                row,
                min(len(row.cells), width),
                f"expected {width} cells like the other lines, found {len(row.cells)}; correct the "
                f"line, leave it out with skip_lines=[{row.line}], or pass delimiter= if "
                f"{table.delimiter!r} is not what separates the cells",
            )
    return table


def drop_skipped_columns(table: Table, options: Options) -> Table:
    kept = [
        i for i in range(len(table.rows[0].cells)) if not options.skips_column(table.columns[i])
    ]
    if not kept:
        raise ReadError("found no payoffs: skip_columns= leaves out every column")
    rows = [Row(row.line, [row.cells[i] for i in kept]) for row in table.rows]
    return replace(table, rows=rows, columns=[table.columns[i] for i in kept])


def _is_title(row: Row, below: Row, usual_end: int, delimiter: str | None) -> bool:
    filled = [cell for cell in row.cells if cell]
    words = sum(map(is_text, filled))
    if not words:
        return False
    if len(filled) == 1 and _end(row) != usual_end:
        return True
    # Delimiters split a title into pieces. It can still be told from the header by having
    # one beneath it, or by the number of pieces.
    if _end(below) >= usual_end - 1 and _is_header(below):
        return 2 * words >= len(filled)
    if delimiter == " " and _end(row) > usual_end:
        return 2 * words > len(filled)
    return _end(row) < usual_end - 1 and 2 * words > len(filled)


def _is_header(row: Row) -> bool:
    return any(map(is_text, row.cells[1:])) and not any(map(is_number, row.cells))


def _start(row: Row) -> int:
    return next(index for index, cell in enumerate(row.cells) if cell)


def _end(row: Row) -> int:
    return next(end for end in range(len(row.cells), 0, -1) if row.cells[end - 1])


def _most_common(lengths: Iterable[int]) -> int:
    """Ties go to the lower rows, which are less likely to be titles."""
    return Counter(reversed(list(lengths))).most_common(1)[0][0]
