"""Makes text fit for a terminal or a spreadsheet."""

import re

_KEYWORD = re.compile(
    r"\b(row_labels|col_labels|skip_lines|skip_columns|empty|delimiter|decimal|encoding|sheet"
    r"|record|method|regularizer|step_size)=(True|False|\[[\d, ]*\])?"
)
_UNDERSCORED = re.compile(r"\b(max_rounds|max_seconds|step_size)\b")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_CONVERTED = re.compile(rf"(true|false)\s*$|({_MONTH})[a-z]*\W*\d", re.IGNORECASE)


def in_flags(message: str) -> str:
    """A library message, with its keyword arguments spelled as flags."""

    def flag(match: re.Match[str]) -> str:
        value = {"True": "yes", "False": "no"}.get(match[2], match[2] or "")
        return f"--{match[1].replace('_', '-')} {value.replace(' ', '')}"

    message = _KEYWORD.sub(flag, message)
    return _UNDERSCORED.sub(lambda match: "--" + match[1].replace("_", "-"), message)


def printable(text: str) -> str:
    """`text` with control characters escaped, so that a label cannot drive the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def spreadsheet_text(label: str) -> str:
    """`label`, after an apostrophe if a spreadsheet might read a formula, number or date."""
    return label if label[:1].isalpha() and not _CONVERTED.match(label) else f"'{label}"
