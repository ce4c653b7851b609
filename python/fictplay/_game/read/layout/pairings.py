"""Read a long table, which has a line for each pairing of a row action and a column action."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fictplay._game.read import limits
from fictplay._game.read.errors import ReadError, excerpt
from fictplay._game.read.layout.keys import find_keys, owner_first, payoff_columns, without_asides
from fictplay._game.read.layout.pairs import find_other_sum
from fictplay._game.read.layout.payoffs import describe_cell, parse_numbers, parse_payoffs
from fictplay._game.read.matrix import Matrix
from fictplay._game.read.options import Options
from fictplay._game.read.table import Row, Table, is_number, is_words

_MOST_COLUMNS = 12


def read_pairings(table: Table, options: Options) -> Matrix | None:
    """Return None if the table is a matrix."""
    is_grid = options.layout or options.row_labels is not None or table.bare
    if is_grid and options.layout != "long":
        return None
    first = table.rows[0].cells
    has_header = options.col_labels
    if has_header is None:
        has_header = len(table.rows) > 1 and (is_words(first) or _is_stacked_header(first))
    body = replace(table, rows=table.rows[has_header:])
    if body.rows and 3 <= len(first) <= _MOST_COLUMNS:
        headings = first if has_header else [""] * len(first)
        if has_header and _is_stacked_header(first):
            headings = [*first[:-1], "value"]
        body = _repeat_merged_keys(body)
        columns = without_asides(body, headings)
        if keys := find_keys(body, headings, columns, options):
            paying = payoff_columns(body, headings, [j for j in columns if j not in keys])
            listed = _read_payoffs(body.keep_columns(paying), headings[paying[0]], options)
            a, b = (_names(body, j) for j in owner_first(keys, paying[0], headings))
            return _scatter(body.keep_columns(paying[:2]), listed, a, b, options)
    if options.layout == "long":
        raise table.error(
            table.rows[0], 0, "a long table needs a column for each player's action, and the payoff"
        )
    return None


def _is_stacked_header(cells: list[str]) -> bool:
    """pandas heads the values of `frame.stack()` with a 0."""
    is_unnamed = not cells[0] or any(cell.startswith("level_") for cell in cells)
    return cells[-1] == "0" and is_unnamed and not any(map(is_number, cells[:-1]))


def _repeat_merged_keys(body: Table) -> Table:
    """Fill in a first key that is written once for each run of lines."""
    outer, inner = body.column(0), body.column(1)
    has_runs = outer[0] and all(inner) and is_words(inner) and len(set(inner)) < len(inner)
    if all(outer) or not has_runs:
        return body
    names: list[str] = []
    for name in outer:
        names.append(name or names[-1])
    rows = [
        Row(row.line, [name, *row.cells[1:]]) for row, name in zip(body.rows, names, strict=True)
    ]
    return replace(body, rows=rows)


def _read_payoffs(table: Table, heading: str, options: Options) -> Matrix:
    """Return the payoffs, with a row for each line. The row player's are in the first column."""
    width = len(table.rows[0].cells)
    if width == 1:
        return parse_payoffs(table, options, has_labels=True)
    problem, opt_in = f"there are {width} columns of numbers", ""
    if width == 2:
        both = parse_numbers(table, options)
        if options.general_sum:
            return Matrix(both[:, :1], col_payoffs=both[:, 1:])
        (i, _), other = find_other_sum(both[:, :1], both[:, 1:])
        if other is None:
            return Matrix(both[:, :1], pair_total=sum(both[i].tolist()))
        lines = " and ".join(str(table.rows[k].line) for k in sorted((i, other[0])))
        problem = f"the two columns of payoffs are not constant-sum, as lines {lines} show"
        opt_in = f" or, {options.opt_in}"
    elif options.general_sum:
        raise table.error(
            table.rows[0],
            2,
            f"{problem}; to take the first two as the row and the column player's payoffs, pass "
            f"{options.skipping(columns=table.columns[2:width])}",
        )
    raise table.error(
        table.rows[0],
        1,
        f"{problem}; to take {excerpt(heading) if heading else 'the first'} as the row player's "
        f"payoff, pass {options.skipping(columns=table.columns[1:width])}{opt_in}",
    )


def _names(body: Table, j: int) -> list[str]:
    """An accent may be stored in two ways, which must name one action."""
    cells = body.column(j)
    composed = {name: unicodedata.normalize("NFC", name) for name in set(cells) if len(name) < 999}
    return [composed.get(name, name) for name in cells]


def _in_order(keys: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(keys))
    try:
        return sorted(names, key=float) if all(map(is_number, names)) else names
    except ValueError:
        return names


def _scatter(source: Table, listed: Matrix, a: list[str], b: list[str], options: Options) -> Matrix:
    rows, cols = _in_order(a), _in_order(b)
    values = np.hstack([each for each in (listed.payoffs, listed.col_payoffs) if each is not None])
    if nameless := [row for row, i, j in zip(source.rows, a, b, strict=True) if not (i and j)]:
        hint = options.skipping(row.line for row in nameless)
        raise ReadError(
            f"line {nameless[0].line}: an action's name is missing; fill it in, or leave the line "
            f"out with {hint}"
        )
    # In a league, one player may only ever be listed first and another only second.
    is_partial = options.total is not None or len(values) < len(rows) * len(cols)
    plays_itself = any(i == j for i, j in zip(a, b, strict=True))
    is_league = is_partial and (options.total is not None or not plays_itself)
    if set(rows) == set(cols):
        cols = rows
    elif is_league and (len(values) == 1 or not set(rows).isdisjoint(cols)):
        rows = cols = _in_order([name for pair in zip(a, b, strict=True) for name in pair])
    limits.check_size(len(rows) * len(cols), limits.MAX_CELLS, "cells", "the game")

    row_at, col_at = ({name: k for k, name in enumerate(names)} for names in (rows, cols))
    origin: dict[tuple[int, int], int] = {}
    payoffs = np.full((len(rows), len(cols), values.shape[1]), np.nan)
    repeats = []
    for k, value in enumerate(values.tolist()):
        cell = row_at[a[k]], col_at[b[k]]
        if origin.setdefault(cell, k) == k:
            payoffs[cell] = value
        elif value != payoffs[cell].tolist():
            repeats.append((k, origin[cell]))
    if repeats:
        k, earlier = repeats[0]
        hint = options.skipping(source.rows[k].line for k, _ in repeats)
        raise source.error(
            source.rows[k],
            0,
            f"{excerpt(a[k])} against {excerpt(b[k])} has another payoff on line "
            f"{source.rows[earlier].line}; average such repeats, or keep the first with {hint}",
        )

    def describe(i: int, j: int) -> str:
        if (i, j) in origin:
            # The hole may be in the column player's payoff alone.
            return describe_cell(source, origin[i, j], int(np.isnan(payoffs[i, j]).argmax()))
        return f"the line for {excerpt(rows[i])} against {excerpt(cols[j])} is missing"

    own = None if listed.col_payoffs is None else payoffs[..., 1]
    return Matrix(
        payoffs[..., 0], rows, cols, describe, pair_total=listed.pair_total, col_payoffs=own
    )
