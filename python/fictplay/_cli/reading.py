"""The game file, and the flags that settle how to read it."""

import argparse
import inspect
from pathlib import Path

from fictplay._game.game import Game
from fictplay._game.read.formats import read_game


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no"):
        raise argparse.ArgumentTypeError(f"must be yes or no, not {text!r}")
    return text.lower() == "yes"


def _count_or_list(text: str) -> int | list[int]:
    try:
        if text.isdigit():
            return int(text)
        return [int(part) for part in text.strip("[],").split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a count such as 2 or a list such as [1,5], not {text!r}"
        ) from None


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="the row player's payoffs: CSV, TSV or other text, .xlsx, .npy or Gambit .nfg",
    )
    add = parser.add_argument_group(
        "reading FILE", "Needed only where a file is ambiguous."
    ).add_argument
    add(
        "--row-labels", type=_yes_or_no, metavar="yes|no", help="whether the first column is labels"
    )
    add("--col-labels", type=_yes_or_no, metavar="yes|no", help="whether the first row is labels")
    skipped = "ignore the first N {0}s, or with [N,M] those numbered so, from 1"
    add("--skip-lines", type=_count_or_list, metavar="N", help=skipped.format("line"))
    add("--skip-columns", type=_count_or_list, metavar="N", help=skipped.format("column"))
    add("--empty", type=float, metavar="PAYOFF", help="the payoff for empty cells")
    add(
        "--delimiter",
        type=lambda text: "\t" if text == r"\t" else text,
        metavar="CHAR",
        help=r"the character between cells; '\t' is a tab",
    )
    add("--decimal", metavar="CHAR", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="the worksheet's name")


def read_file(args: argparse.Namespace) -> Game:
    keywords = list(inspect.signature(read_game).parameters)[1:]
    return read_game(args.file, **{name: getattr(args, name) for name in keywords})
