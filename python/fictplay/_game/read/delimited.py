"""Split CSV, TSV and whitespace-separated text into a table."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from fictplay._game.read.errors import ReadError
from fictplay._game.read.options import Options
from fictplay._game.read.table import Row, Table, is_number, is_text

# In order of preference: commas also occur inside numbers, and spaces inside labels.
_DELIMITERS = "\t;,| "
_SAMPLE_SIZE = 20
_EXCEL_DECLARATION = re.compile(r'"?sep=([^"])"?\s*', re.IGNORECASE)
# The space matters: "#1" is a label.
_COMMENT = re.compile(r"\s*#+( |$)")
_OTHER_SPACES = re.compile("[\t\xa0\u2002-\u200a\u3000]")


def read_delimited(text: str, options: Options) -> Table:
    # Ignored lines are blanked, not removed, so that the others keep their numbers.
    lines = [
        "" if options.skips_line(number) or _COMMENT.match(line) else line
        for number, line in enumerate(text.split("\n"), start=1)
    ]
    delimiter = options.delimiter
    if declared := _EXCEL_DECLARATION.fullmatch(lines[0]):
        lines[0] = ""
        delimiter = delimiter or declared[1]
    if not delimiter:
        # Decimal commas can share a file with delimiting commas only inside quotes.
        commas_taken = options.decimal == "," and '"' not in text
        candidates = _DELIMITERS.replace(",", "") if commas_taken else _DELIMITERS
        delimiter = max(candidates, key=lambda candidate: _fit(lines, candidate))
    return Table(list(_split(lines, delimiter)), delimiter=delimiter)


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    source = (
        (_OTHER_SPACES.sub(" ", line).strip() if delimiter == " " else line) + "\n"
        for line in lines
    )
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            cells = list(map(str.strip, fields))
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise ReadError(
            f"line {line}: {error}; look for an unclosed quote, or pass delimiter="
        ) from None


def _fit(lines: list[str], delimiter: str) -> tuple[int, int, bool]:
    """Score a delimiter by how many of a sample of rows it splits into payoffs."""
    try:
        rows = list(islice(_split(lines, delimiter), _SAMPLE_SIZE))
    except ReadError:
        return 0, 0, False
    lower_half = rows[len(rows) // 2 :]  # Titles and headers would mislead.
    split = [row.cells[:_SAMPLE_SIZE] for row in lower_half if len(row.cells) > 1]
    payoffs = [cells for cells in split if not any(map(is_text, cells[1:]))]
    clean = [cells for cells in payoffs if not _hides_spaced_numbers(cells, delimiter)]
    return len(payoffs), len(clean), bool(split)


def _hides_spaced_numbers(cells: list[str], delimiter: str) -> bool:
    """Spot a "label" such as "1 2", or "0,5 100,5" taken for 0, 5100 and 5."""
    if delimiter == "," and any(" " in cell for cell in cells[1:-1]):
        return True
    return is_text(cells[0]) and all(map(is_number, cells[0].split()))
