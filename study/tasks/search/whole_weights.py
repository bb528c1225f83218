"""Weights as integers, so that no search rounds.

Every float is a whole multiple of a power of two, so the integers exist. They can have over a thousand
bits, and are then held as Python's integers in arrays of objects.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

#: A total weight of this many bits leaves room in an int64 for the sums that the searches form.
_BITS = 60
#: With more different weights, shortening them is slow and ties are rare.
_MOST_DISTINCT = 10_000
#: Decimal digits of a float.
_DIGITS = 16


def multiples(weights: NDArray[np.float64]) -> tuple[Array, int]:
    """Return integers and a denominator whose quotients are exactly the weights."""
    if np.all(weights % 1 == 0) and np.abs(weights).sum() < 2.0**_BITS:
        return weights.astype(np.int64), 1
    distinct, position = np.unique(weights, return_inverse=True)
    ratios = [weight.as_integer_ratio() for weight in distinct.tolist()]
    denominator = max(below for _, below in ratios)
    whole = np.array([above * (denominator // below) for above, below in ratios], dtype=object)
    return whole[position], denominator


def whole_weights(weights: NDArray[np.float64]) -> Array:
    """Return integers whose sums are ordered like those of the weights, in int64 if they fit."""
    whole, denominator = multiples(weights)
    if whole.dtype != object:
        return whole // (np.gcd.reduce(whole) or 1)
    distinct, first, position, counts = np.unique(
        weights, return_index=True, return_inverse=True, return_counts=True
    )
    integers = whole[first]
    if len(distinct) <= _MOST_DISTINCT:
        integers = _shortened(integers, denominator, counts)
    if _total(integers, counts) < 2**_BITS:
        integers = integers.astype(np.int64)
    return integers[position]


def rounded_up(whole: Array, bits: int = _BITS) -> tuple[NDArray[np.int64], int]:
    """Divide by 2 ** shift and round up, so that the total has about `bits` bits. Also return the shift."""
    shift = max(0, int(np.abs(whole).sum()).bit_length() - bits)
    return (-(-whole >> shift)).astype(np.int64), shift


def _total(whole: Array, counts: Array) -> int:
    """Return the sum of the absolute values, each taken as often as its count."""
    return int(np.abs(whole) @ counts.astype(object))


def _shortened(whole: Array, denominator: int, counts: Array, levels: int = 4) -> Array:
    """Return smaller integers with the same order of sums, for weights such as 0.1 and 2.7, or 1 and 1e20.

    Write each weight as a multiple of a unit (the heaviest, or a power of ten) plus a remainder. If all
    remainders together are less than the unit, they only break ties, and any number above their total
    serves as the unit.
    """
    common = math.gcd(*whole) or 1
    if _total(whole, counts) // common < 2**_BITS or not levels:
        return whole // common
    heaviest = np.abs(whole).max()
    top = math.ceil(math.log10(heaviest) - math.log10(denominator))
    powers = [denominator * Fraction(10) ** (top - digit) for digit in range(_DIGITS)]
    for unit, finer in (each.as_integer_ratio() for each in [heaviest, *powers]):
        units = (2 * finer * whole + unit) // (2 * unit)
        remainders = finer * whole - unit * units
        if units.any() and _total(remainders, counts) < unit:
            tie_breakers = _shortened(remainders, denominator * finer, counts, levels - 1)
            shorter = units * (_total(tie_breakers, counts) + 1) + tie_breakers
            return min(shorter, whole // common, key=lambda each: _total(each, counts))
    return whole // common
