"""Thins long traces to what a figure can show, keeping their peaks and troughs."""

import itertools

import numpy as np

from fictplay._base.types import Floats, Integers

_BUCKETS = 500
_DRAWN_IN_FULL = 4 * _BUCKETS


def bucket_edges(t: Integers) -> Integers:
    """Indices that cut `t` into buckets, each narrow on both a linear and a log axis."""
    if len(t) <= _DRAWN_IN_FULL:
        return np.arange(len(t) + 1)
    cuts = [np.linspace(t[0], t[-1], _BUCKETS), np.geomspace(max(t[0], 1), t[-1], _BUCKETS)]
    edges: Integers = np.union1d(np.searchsorted(t, np.concatenate(cuts)), [0, len(t)])
    return edges


def extremes(t: Integers, values: Floats) -> Integers:
    """The indices to draw: both ends, and each bucket's highest and lowest of every column."""
    if len(t) <= _DRAWN_IN_FULL:
        return np.arange(len(t))
    columns = values.reshape(len(t), -1)
    kept = [np.array([0, len(t) - 1])]
    for first, end in itertools.pairwise(bucket_edges(t)):
        bucket = columns[first:end]
        kept += [first + bucket.argmin(axis=0), first + bucket.argmax(axis=0)]
    return np.unique(np.concatenate(kept))


def envelope(t: Integers, low: Floats, high: Floats) -> tuple[Integers, Floats, Floats]:
    """A thinned band that contains the one from `low` to `high`."""
    edges = bucket_edges(t)
    firsts, lasts = edges[:-1], edges[1:] - 1
    return (
        np.column_stack([t[firsts], t[lasts]]).ravel(),
        np.minimum.reduceat(low, firsts).repeat(2),
        np.maximum.reduceat(high, firsts).repeat(2),
    )
