"""Reads the `games` argument of a sweep."""

import contextlib
import math
from collections.abc import Iterator, Mapping, ValuesView
from typing import Any, TypeAlias

import numpy as np

from fictplay._base.options import show
from fictplay._base.types import Floats
from fictplay._game.payoffs import read_payoffs

Name: TypeAlias = str | int | float


def read_games(games: Any) -> dict[Name, Floats]:
    """Each game's matrix by name. Games without names are numbered."""
    if isinstance(games, Iterator | ValuesView):
        games = list(games)
    if not isinstance(games, Mapping):
        if not isinstance(games, list | tuple) or (games and _is_row(games[0])):
            with blaming("games"):
                matrix = read_payoffs(games, stack=True).matrix
            return dict(enumerate(matrix.reshape(-1, *matrix.shape[-2:])))
        games = dict(enumerate(games))
    if not games:
        raise ValueError("games is empty; give at least one game")
    matrices = {}
    for key, game in games.items():
        name = _read_name(key)
        with blaming(f"games[{name!r}]"):
            matrices[name] = read_payoffs(game).matrix
    return matrices


@contextlib.contextmanager
def blaming(where: str) -> Iterator[None]:
    """Says which game an error of `simulate`'s checks is about."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{where}: {error}") from None


def _is_row(item: Any) -> bool:
    """Whether the first item of a list is part of one matrix, rather than a whole game."""
    if isinstance(item, list | tuple):
        return not item or not (isinstance(item[0], list | tuple) or np.ndim(item[0]))
    return getattr(item, "ndim", None) == 1 or isinstance(item, int | float | range)


def _read_name(key: Any) -> Name:
    name = key.item() if isinstance(key, np.generic) else key
    if isinstance(name, str | int) or (isinstance(name, float) and math.isfinite(name)):
        return name
    raise TypeError(f"games has the key {show(key)}; name each game with a string or a number")
