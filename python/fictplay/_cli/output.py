"""What `run` and `solve` print, save and draw."""

import argparse
import codecs
import csv
import json
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fictplay._base.atomic import check_target, replacing
from fictplay._base.extras import require
from fictplay._cli.text import printable

_PLOT_SUFFIXES = (".png", ".pdf", ".svg")
PANEL = (5.5, 4.0)


def add_output_arguments(parser: argparse.ArgumentParser, out: str, plot: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON in place of the summary")
    add("--out", type=Path, metavar="PATH", help=out)
    add("--plot", type=Path, metavar="PATH", help=f"draw {plot} to a .png, .pdf or .svg file")


def check_outputs(
    args: argparse.Namespace, out_suffixes: Sequence[str], inputs: Sequence[str]
) -> None:
    """Refuses now what could not be written after the work is done."""
    outputs = {"--out": (args.out, out_suffixes), "--plot": (args.plot, _PLOT_SUFFIXES)}
    for flag, (path, suffixes) in outputs.items():
        if path is None:
            continue
        if path.suffix.lower() not in suffixes:
            raise ValueError(f"{flag} is {path}, but it must end in {' or '.join(suffixes)}")
        check_not_an_input(flag, path, inputs)
    if args.plot is not None:
        require("matplotlib", "plot")


def check_not_an_input(flag: str, path: Path, inputs: Sequence[str]) -> None:
    target = check_target(path)
    if any(is_same_file(target, name) for name in inputs):
        raise ValueError(f"{flag} is the game's own file, {path}; choose another name")


def is_same_file(target: Path, name: str) -> bool:
    source = os.path.expanduser(name)
    return target.exists() and os.path.exists(source) and os.path.samefile(target, source)


def _as_json(facts: object) -> str:
    return json.dumps(facts, default=np.ndarray.tolist)


def report(args: argparse.Namespace, summary: Iterable[str], facts: object) -> None:
    if args.out is not None and args.out.suffix.lower() == ".json":
        with replacing(args.out) as file:
            file.write(f"{_as_json(facts)}\n".encode())
    print(_as_json(facts) if args.json else "\n".join(map(printable, summary)))


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as file:
        # Excel needs the byte-order mark to read UTF-8. Quotes keep a label's semicolons inside it.
        writer = csv.writer(codecs.getwriter("utf-8-sig")(file), quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(header)
        writer.writerows(rows)


def write_plot(
    path: Path, panels: Sequence[Callable[..., object]], size: tuple[float, float] = PANEL
) -> None:
    """Each panel is called with `ax`, and is `size` inches. No window or display is needed."""
    figure = require("matplotlib.figure", "plot").Figure(
        (size[0] * len(panels), size[1]), layout="constrained"
    )
    for panel, ax in zip(panels, figure.subplots(1, len(panels), squeeze=False)[0], strict=True):
        panel(ax=ax)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=150)
