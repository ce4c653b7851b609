"""Times a round of `Learner` against a plain numpy learner: python benchmarks/learner.py"""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import fictplay
from timing import duration, markdown, times

ACTIONS = 50
ROUNDS = 5000
REPEATS = 25


class NumpyLearner:
    """What a user would write. Its sums are rounded, and it checks nothing."""

    def __init__(self, actions: int, optimism: float = 1.0, **_: Any) -> None:
        self.optimism, self.action, self.earned = optimism, 0, 0.0
        self.totals, self.latest, self.counts = np.zeros((3, actions))

    def act(self) -> int:
        self.action = int((self.totals + self.optimism * self.latest).argmax())
        return self.action

    def observe(self, payoff_vector: ArrayLike) -> None:
        self.latest = np.array(payoff_vector, np.float64)
        self.totals += self.latest
        self.earned += self.latest[self.action]
        self.counts[self.action] += 1


def cases() -> dict[str, tuple[Sequence[Any], dict[str, Any]]]:
    """Each round's vector, and the learner's options."""
    rng = np.random.default_rng(0)
    square, fresh = (ACTIONS, ACTIONS), (ROUNDS, ACTIONS)
    plays = rng.integers(ACTIONS, size=ROUNDS)
    integers, floats = rng.integers(-9, 10, square), rng.normal(size=square)

    def columns(matrix: Any) -> list[Any]:
        return [matrix[:, j] for j in plays]

    def unlike(shape: tuple[int, int]) -> Any:
        return rng.integers(-9, 10, shape) / rng.integers(1, 13, shape)

    vectors = {
        "Columns of integers": columns(integers),
        "Columns of tenths": columns(integers / 10),
        "Columns of fractions over 1 to 12": columns(unlike(square)),
        "Columns of floats": columns(floats),
        "Columns of float32": columns(floats.astype(np.float32)),
        "Columns from 1e-290 to 1": columns(np.exp(-(rng.uniform(0, 26, square) ** 2))),
        "Lists of integers": [column.tolist() for column in columns(integers)],
        "Tuples of floats": [tuple(column.tolist()) for column in columns(floats)],
        "Ever new floats": list(rng.normal(size=fresh)),
        "Ever new decimals": list(rng.normal(size=fresh).round(4)),
        "Ever new fractions over 1 to 12": list(unlike(fresh)),
    }
    return {name: (each, {}) for name, each in vectors.items()} | {
        "Columns of floats, FP": (columns(floats), {"optimism": 0}),
        "Columns of an identity, α = 0.5, random ties": (
            columns(np.eye(ACTIONS)),
            {"optimism": 0.5, "tiebreak": "random", "rng": 0},
        ),
    }


def seconds_a_round(learner: fictplay.Learner | NumpyLearner, vectors: Sequence[Any]) -> float:
    start = time.perf_counter()
    for vector in vectors:
        learner.act()
        learner.observe(vector)
    return (time.perf_counter() - start) / len(vectors)


def row(name: str, vectors: Sequence[Any], options: dict[str, Any]) -> list[str]:
    """A run lasts milliseconds, so the fastest is the one that nothing disturbed."""
    kinds = (fictplay.Learner, NumpyLearner)
    runs = [
        [seconds_a_round(kind(ACTIONS, **options), vectors) for kind in kinds]
        for _ in range(REPEATS)
    ]
    ours, theirs = np.min(runs, axis=0)
    return [name, duration(ours), duration(theirs), times(theirs / ours)]


def table() -> str:
    header = [f"Payoffs of {ACTIONS} actions", "`Learner`", "numpy", "Speed-up"]
    return markdown(header, (row(name, *case) for name, case in cases().items()))


if __name__ == "__main__":
    print(table())
