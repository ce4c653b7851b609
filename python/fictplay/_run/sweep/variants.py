"""Crosses the settings that a sweep varies."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from fictplay._base.options import choice, real_number, show
from fictplay._spec.settings import (
    OPTIMISTIC,
    REGULARIZERS,
    TIEBREAKS,
    Variant,
    read_algorithm,
    read_optimism,
)

_DEFAULT_TIEBREAK = "lexicographic"


def read_variants(
    algorithm: Any, optimism: Any, tiebreak: Any, regularizer: Any, step_size: Any
) -> list[Variant]:
    """Every combination, where a setting multiplies only the variants that it has an effect on."""
    algorithms = _axis("algorithm", algorithm, read_algorithm)
    alphas = _axis("optimism", optimism, lambda alpha: read_optimism(alpha, "ofp"))
    tiebreaks = _axis("tiebreak", tiebreak, _read_tiebreak)
    regularizers = _axis("regularizer", regularizer, _read_regularizer)
    steps = [] if step_size is None else _axis("step_size", step_size, _read_step_size)
    if optimism is not None and alphas != [0] and not set(OPTIMISTIC) & set(algorithms):
        raise ValueError(
            'in a sweep, optimism varies only "ofp" and "anticipatory"; add "ofp" to algorithm'
        )
    if "anticipatory" in algorithms and None not in regularizers:
        raise ValueError('algorithm "anticipatory" takes no regularizer; add None to regularizer')
    if tiebreaks != [_DEFAULT_TIEBREAK] and None not in regularizers:
        raise ValueError("tiebreak has no effect with a regularizer; leave it out")
    if any(regularizers) and not steps:
        raise ValueError("regularizer needs a step_size, for example step_size=0.1")
    if steps and not any(regularizers):
        raise ValueError('step_size needs a regularizer; add regularizer="entropy" or "euclidean"')
    responses: list[tuple[str, str | None, float | None]] = []
    for name in regularizers:
        if name is None:
            responses += [(rule, None, None) for rule in tiebreaks]
        else:
            responses += [(_DEFAULT_TIEBREAK, name, step) for step in steps]
    return [
        Variant(name, alpha, *response)
        for name in algorithms
        for alpha, response in itertools.product(alphas if name in OPTIMISTIC else [0.0], responses)
        if name != "anticipatory" or response[1] is None
    ]


def _axis(name: str, given: Any, read: Callable[[Any], Any]) -> list[Any]:
    if isinstance(given, set | frozenset | Mapping):
        raise TypeError(f"{name} is a {type(given).__name__}; give a list, which fixes the order")
    scalar = isinstance(given, str | bytes) or getattr(given, "ndim", None) == 0
    values = list(map(read, given if isinstance(given, Iterable) and not scalar else [given]))
    if not values:
        raise ValueError(f"{name} is empty; list at least one value, or leave it out")
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{name} lists {show(value)} twice; list it once")
        seen.add(value)
    return values


def _read_tiebreak(tiebreak: Any) -> str:
    if callable(tiebreak):
        raise TypeError(
            "tiebreak in a sweep cannot be a function, whose answers could depend on how runs are "
            f"sharded; use one of {', '.join(map(repr, TIEBREAKS))}, or call simulate"
        )
    return choice("tiebreak", tiebreak, TIEBREAKS)


def _read_regularizer(name: Any) -> str | None:
    return None if name is None else choice("regularizer", name, REGULARIZERS, "None")


def _read_step_size(step_size: Any) -> float:
    return real_number("step_size", step_size, positive=True)
