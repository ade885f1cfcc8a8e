"""Each student's N, a and recorded runs. A hash draws them, as no library promises its stream."""

import hashlib
import json
import math
from collections.abc import Iterator
from functools import cache
from itertools import count

QUBITS = 14
DEPTH = 2 * QUBITS + 1
LOST = 13  # outcomes missing from the record of run B


def draws(*words: object) -> Iterator[int]:
    for turn in count():
        yield int.from_bytes(hashlib.sha256(json.dumps([*words, turn]).encode()).digest())


def key(student: str) -> str:
    """What is left of an id when a spreadsheet has dropped its zeros, or a disk its capitals."""
    return student.casefold().lstrip("0")


@cache
def two_primes(N: int) -> list[int]:
    """The factors of N if it is a product of two different primes above 30, and otherwise none."""
    factors = [d for d in range(2, math.isqrt(N) + 1) if N % d == 0]
    return [factors[0], N // factors[0]] if len(factors) == 1 and 30 < factors[0] < N**0.5 else []


def period(N: int, a: int) -> int:
    """The period of a, or 0 if it has none below 128."""
    power = 1
    for r in range(1, 128):
        if (power := power * a % N) == 1:
            return r
    return 0


def terms(top: int, bottom: int) -> int:
    """The length of a fraction's continued fraction, its whole part included."""
    return 1 + terms(bottom, top % bottom) if bottom else 0


def suitable(N: int, a: int) -> bool:
    """Is N a product of two primes that a splits, with a 7-bit period and a short final rise?"""
    if not 1 < a < N < 2**QUBITS or not (primes := two_primes(N)):
        return False
    r = period(N, a)
    if not (64 < r < 128 and r % 8 in (2, 4, 6)):
        return False
    return pow(a, r // 2, N) != N - 1 and all(a * a % prime != 1 for prime in primes)


def choose(seed: str, student: str) -> tuple[int, int]:
    """A suitable (N, a). All are equally likely, which makes a repeat as rare as it can be."""
    half = 2 ** (QUBITS - 1)
    pairs = (divmod(draw % (2 * half**2), 2 * half) for draw in draws(seed, key(student)))
    return next((half + N, a) for N, a in pairs if suitable(half + N, a))


def record(N: int, a: int, shared: tuple[int, ...]) -> str:
    """The likeliest outcomes for some s whose common factor with r is among those given."""
    r = period(N, a)
    # Equally long expansions are equally much pencil work.
    s = next(
        s
        for s in (draw % r for draw in draws(N, a, shared))
        if math.gcd(s, r) in shared and terms(s, r) in (4, 5)
    )
    return f"{(2 * s * 2**DEPTH + r) // (2 * r):0{DEPTH}b}"[::-1]


def values(student: str, N: int, a: int) -> dict[str, object]:
    """What a handout's instance cell can hold."""
    run_a, run_b = record(N, a, (2, 3, 4)), "?" * LOST + record(N, a, (1,))[LOST:]
    return {"student": student, "N": N, "a": a, "t": DEPTH, "run_a": run_a, "run_b": run_b}
