"""Reads floats as the fractions that the engine takes them for, so that both see the same ties."""

import math
from collections.abc import Sequence
from fractions import Fraction

# A fraction p/q is simple if p * q is under this. Few doubles are nearest to one by chance.
_SIMPLE = 2**44
# A ratio of two scaled payoffs has been rounded a few times.
_RATIO_TOLERANCE = Fraction(1, 2**50)


def _convergent(value: Fraction, tolerance: Fraction, limit: int) -> Fraction | None:
    """The first continued-fraction convergent within `tolerance`, if it is simple enough."""
    dividend, divisor = abs(value.numerator), value.denominator
    (p0, q0), (p, q) = (0, 1), (1, 0)
    while True:
        quotient, remainder = divmod(dividend, divisor)
        (p0, q0), (p, q) = (p, q), (quotient * p + p0, quotient * q + q0)
        if p * q > limit:
            return None
        if abs(Fraction(p, q) - abs(value)) <= tolerance:
            return Fraction(p if value > 0 else -p, q)
        dividend, divisor = divisor, remainder


def as_fraction(value: float) -> Fraction:
    """The short decimal or simple fraction that `value` is nearest to, or else `value` itself."""
    exact = Fraction(value)
    if exact.denominator == 1:
        return exact
    readings = (
        Fraction(f"{value:.11g}"),
        _convergent(exact, Fraction(math.ulp(value)) / 2, _SIMPLE),
        Fraction(f"{value:.15g}"),
    )
    return next((x for x in readings if x is not None and float(x) == value), exact)


def _multiple(value: float, unit: Fraction) -> Fraction | None:
    ratio = Fraction(value) / unit
    simple = _convergent(ratio, abs(ratio) * _RATIO_TOLERANCE, 4 * _SIMPLE)
    return None if simple is None else simple * unit


def as_multiple(value: float, unit: Fraction) -> Fraction:
    """`value` as a simple fraction of `unit`, where it is one up to rounding."""
    return _multiple(value, unit) or as_fraction(value)


def as_payoffs(values: Sequence[float]) -> list[Fraction]:
    """`values` as fractions, keeping their ratios simple if a constant such as π scales them."""
    plain = [as_fraction(value) for value in values]
    denominator = math.lcm(*(x.denominator for x in plain))
    if max(map(abs, plain)) * denominator <= (2**53 if denominator == 1 else _SIMPLE):
        return plain
    scale = min(abs(x) for x in plain if x)
    multiples = [x for value in values if (x := _multiple(value, scale)) is not None]
    return multiples if len(multiples) == len(values) else plain


def common_unit(values: Sequence[Fraction]) -> Fraction:
    """The largest number that goes a whole number of times into every difference of `values`."""
    denominator = math.lcm(*(x.denominator for x in values))
    return Fraction(math.gcd(*(int((x - values[0]) * denominator) for x in values)), denominator)
