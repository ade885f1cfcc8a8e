"""From readings back to the period, by continued fractions.

A reading j gives a fraction j/T, with T = 2ᵗ, that is close to s/r for an unknown s. The
convergents p/q of its continued fraction are its best approximations with small denominators, so
each q is a guess at r, which a^q = 1 (mod N) can confirm.

If s and r share a factor, q lacks it. The search therefore tests x = a^E in place of a, where E is
a product of small prime powers: x^q = 1 even if q lacks a divisor of E. In the textbook method
E = 1, and x is a itself.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from . import _checks
from ._running.progress import progress
from .periods import register_qubits

MAX_READINGS = 16  # every subset of the readings is tried, and 2¹⁶ subsets are still quick

# The last two convergents p/q of a fraction, each as (p, q, x^q mod N).
_Walk = tuple[tuple[int, int, int], tuple[int, int, int]]


def _onward(walk: _Walk, j: int, T: int, N: int) -> Iterator[tuple[int, int, int]]:
    """The convergents of j/T that come after those of the walk, while q < N."""
    (p0, q0, power0), (p1, q1, power1) = walk
    # The errors |p·T − q·j| of successive convergents are the remainders in Euclid's algorithm on
    # T and j. Their quotient is the continued fraction's next term, and 0 means that it has ended.
    top, rest = abs(p0 * T - q0 * j), abs(p1 * T - q1 * j)
    while rest:
        term, top, rest = top // rest, rest, top % rest
        q0, q1 = q1, term * q1 + q0
        if q1 >= N:
            return
        p0, p1 = p1, term * p1 + p0
        # x^q follows the same rule, which is cheap, since a term is usually small.
        power0, power1 = power1, pow(power1, term, N) * power0 % N
        yield p1, q1, power1


def _convergents(x: int, N: int, T: int, j: int, reach: int = 0) -> Iterator[tuple[int, int]]:
    """(q, x^q mod N) for the convergents of j/T, and then of its neighbours, nearest first.

    The neighbours are the readings up to `reach` away, in case j fell a little beside its peak.
    """
    low, high = max(j - reach, 0), min(j + reach, T - 1)
    shared: _Walk = (1, 0, 1), (0, 1, x)  # every continued fraction below 1 starts from 1/0, 0/1
    yield 1, x
    # Close fractions share their first convergents. Those that the lowest and the highest reading
    # share belong to all between them, so they are computed only once.
    ends = zip(_onward(shared, low, T, N), _onward(shared, high, T, N)) if reach else ()
    for lowest, highest in ends:
        if lowest != highest:
            break
        shared = shared[1], lowest
        yield lowest[1:]
    neighbours = sorted(range(low, high + 1), key=lambda other: abs(other - j))
    # Up to 64 bits this loop is over so soon that setting up a progress bar would only slow it.
    for other in progress(neighbours, "neighbours") if N > 2**64 else neighbours:
        for _, q, power in _onward(shared, other, T, N):
            yield q, power


@lru_cache
def _prime_powers(bound: int) -> tuple[tuple[int, int], ...]:
    """Each prime up to the bound, with its largest power up to the bound."""
    from sympy import integer_log, primerange

    return tuple((int(p), int(p ** integer_log(bound, p)[0])) for p in primerange(bound + 1))


def _small_order(y: int, N: int, powers: tuple[tuple[int, int], ...]) -> int:
    """The period of y, which divides the product of the prime powers.

    Raising y to the product of half of the powers removes their primes from its period, and leaves
    the part made of the other half. So we halve until one prime p is left, and then count how often
    y must be raised to the power p to reach 1.
    """
    if y == 1:
        return 1
    if len(powers) == 1:
        return powers[0][0] * _small_order(pow(y, powers[0][0], N), N, powers)
    left, right = powers[: len(powers) // 2], powers[len(powers) // 2 :]
    return math.prod(
        _small_order(pow(y, math.prod(power for _, power in removed), N), N, kept)
        for kept, removed in ((left, right), (right, left))
    )


def _is_multiple(N: int, a: int, q: int) -> bool:
    """Whether q, with a^q = 1, can be shown to be a proper multiple of the period.

    It is one exactly if a^(q/p) = 1 for some prime p that divides q, so we need q's primes.
    """
    import sympy

    divisors, rest = [], q
    # Trial division, by the primes up to √q but not beyond 2¹⁶ (there are 6542 of those).
    for p, _ in _prime_powers(2 ** min(16, (q.bit_length() + 1) // 2)):
        if rest % p == 0:
            divisors.append(p)
            while rest % p == 0:
                rest //= p
    if rest > 1:
        # The rest has no small prime, so below 2³² = (2¹⁶)² it is prime itself. Up to 2⁶⁴ SymPy
        # factors it quickly. Beyond that, factoring may be as hard as for N, so it is tried whole.
        divisors += map(int, sympy.primefactors(rest)) if 2**32 < rest < 2**64 else [rest]
    # Each a^(q/d) is a power of `base`, so the costly part that they share is computed once.
    common = math.prod(divisors)
    base = pow(a, q // common, N)
    return any(pow(base, common // d, N) == 1 for d in divisors)


def _candidates(x: int, N: int, T: int, readings: list[int], reach: int) -> Iterator[int]:
    """Exponents q with x^q = 1: from each reading, and then from the readings together."""
    for j in readings:
        yield from (q for q, power in _convergents(x, N, T, j, reach) if power == 1)
    # A reading may show only a divisor of r, but the least common multiple of several is often r.
    # `multiples` holds that of every subset so far, so that one bad reading spoils nothing.
    multiples = {1}
    for j in readings if len(readings) > 1 else ():
        # Fractions with denominators up to q can be about 1/q² apart, so a reading tells them apart
        # only if q² ≤ T. Only the denominators are wanted here, hence the base 1.
        best = max(q for q, _ in _convergents(1, N, T, j) if q * q <= T)
        new = {q for other in multiples if (q := math.lcm(other, best)) < N} - multiples
        yield from (q for q in sorted(new) if pow(x, q, N) == 1)
        multiples |= new


def recover_period(
    N: int, a: int, t: int, reading: int | Iterable[int], *, method: str = "textbook"
) -> int | None:
    """The period that a reading reveals, or None.

    The textbook method takes the first denominator q < N among the convergents of reading/2ᵗ with
    a^q = 1 (mod N). It returns None if there is none, or if q is shown to be a multiple of the
    period, which below 2⁶⁴ is always detected. It never looks r up, and costs a few modular powers.

    The search also tries the n readings on either side, and supplies any factor of r that q lacks
    if it is a product of prime powers up to n, where n = ⌈log₂ N⌉. Its cost is polynomial in n. It
    finds a period made only of such powers from any reading at all, so compare it with the same
    search on random readings.

    Parameters
    ----------
    N, a, t : int
        The modulus, of any size, the base and the number of steps.
    reading : int or sequence of int
        From 0 to 2ᵗ − 1. Up to 16 readings of the same base are tried one by one, and then by the
        least common multiples of their last denominators with q < N and q² ≤ 2ᵗ.
    method : {"textbook", "search"}

    Examples
    --------
    >>> recover_period(21, 2, 11, 341)
    6
    >>> print(recover_period(21, 2, 11, 683))  # near 2/6, which shows only the divisor 3
    None
    >>> recover_period(21, 2, 11, [683, 1024]), recover_period(21, 2, 11, 683, method="search")
    (6, 6)
    """
    N, a = _checks.instance(N, a)
    t = _checks.depth(N, t, _checks.MAX_FORMULA_STEPS)
    many = np.iterable(reading) and not isinstance(reading, str)
    given: list[Any] = _checks.several("reading", reading, "[0, 1]") if many else [reading]
    if len(given) > MAX_READINGS:
        raise ValueError(f"There are {len(given)} readings. Give at most {MAX_READINGS} at a time.")
    readings = [_checks.integer("reading", j, 0, 2**t - 1) for j in given]
    searching = _checks.choice("method", method, ("textbook", "search")) == "search"
    # One bound, n, serves for the neighbours and for the prime powers. With 0 there are neither.
    bound = register_qubits(N) if searching else 0
    powers = _prime_powers(bound)
    x = pow(a, math.prod(power for _, power in powers), N)
    for q in _candidates(x, N, 2**t, readings, bound):
        # x^q = 1, so the period of a^q divides E. That period is the factor that q lacks.
        r = q * _small_order(pow(a, q, N), N, powers) if searching else q
        if r < N and not _is_multiple(N, a, r):
            return r
    return None
