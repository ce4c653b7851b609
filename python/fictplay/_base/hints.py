"""Suggests the name that was meant, for a misspelt value or another library's keyword."""

import difflib
import functools
import inspect
from collections.abc import Callable, Collection
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Our name, and what the paper and other libraries call the same thing.
_SYNONYMS = {
    "rng": "seed random_state random_seed key generator",
    "optimism": "alpha alphas",
    "rounds": "t steps n_steps num_steps iterations iters n_iter num_iterations horizon",
    "max_rounds": "t rounds steps iterations max_iter maxiter max_iterations horizon",
    "runs": "seeds n_seeds num_seeds trials repeats repetitions",
    "algorithm": "algo method dynamics",
    "init": "x0 start starts initial init_actions",
    "step_size": "eta lr learning_rate",
    "threads": "n_jobs jobs workers cores",
    "tol": "eps epsilon atol rtol",
    "payoffs": "a game matrix",
    "progress": "verbose",
    "strategies": "averages",
    "lexicographic": "first lowest",
    "reverse": "last highest",
}


def closest(name: str, options: Collection[str]) -> str | None:
    """The option that `name` most likely stands for."""
    name = name.lower()
    same = [option for option in options if name in _SYNONYMS.get(option, "").split()]
    within = [o for o in options if min(len(name), len(o)) > 2 and (name in o or o in name)]
    return next(iter(same or difflib.get_close_matches(name, options, 1) or within), None)


def hinting(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Adds a hint to the TypeError for a keyword that `function` does not have."""

    @functools.wraps(function)
    def call(*positional: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            return function(*positional, **keywords)
        except TypeError:
            known = [name for name in inspect.signature(function).parameters if name != "self"]
            unknown = next((name for name in keywords if name not in known), None)
            if unknown is None:
                raise
        meant = closest(unknown, known)
        hint = f"Did you mean {meant!r}?" if meant else f"It takes {', '.join(known)}"
        if unknown in ("col_payoffs", "general_sum"):
            hint = "A general-sum game is given as Game(A, col_payoffs=B)"
        name = function.__qualname__.removesuffix(".__init__")
        raise TypeError(f"{name}() got an unexpected keyword argument {unknown!r}. {hint}")

    return call
