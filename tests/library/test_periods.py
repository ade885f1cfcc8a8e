import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import quick

from shorlib import bases, order, period_counts

# period: (number of bases, smallest base)
OF_18923 = {
    2: (3, 3428), 3: (2, 7004), 4: (4, 7494), 6: (6, 3575), 21: (12, 1193), 37: (36, 890),
    63: (36, 1342), 74: (108, 253), 148: (144, 126), 259: (216, 16), 333: (216, 37), 518: (648, 4),
    777: (432, 25), 1036: (864, 2), 2331: (1296, 17), 3108: (1728, 10), 4662: (3888, 6),
    9324: (5184, 3),
}  # fmt: skip


def test_the_periods_of_the_papers_modulus():
    counts = period_counts(18923)
    assert len(counts) == 36
    assert {r: (counts[r], bases(18923, r)[0]) for r in OF_18923} == OF_18923


@quick
@given(st.integers(3, 300))
def test_orders_counts_and_bases_agree_with_brute_force(N):
    valid = [a for a in range(1, N) if math.gcd(a, N) == 1]
    periods = {a: next(r for r in range(1, N) if pow(a, r, N) == 1) for a in valid}
    assert {a: order(N, a) for a in valid} == periods
    assert period_counts(N) == Counter(periods.values())
    for r in period_counts(N):
        assert bases(N, r).tolist() == [a for a in valid if periods[a] == r]


def test_a_64_bit_modulus():
    p, q = 2**32 - 5, 2**32 - 17
    counts = period_counts(p * q)
    assert sum(counts.values()) == (p - 1) * (q - 1)
    assert max(counts) == math.lcm(p - 1, q - 1)
    assert order(p * q, 2) in counts


@pytest.mark.parametrize(("N", "a", "r"), [(7, 2, 3), (71, 10, 35), (15, 11, 2), (16, 3, 4)])
def test_awkward_orders(N, a, r):
    assert order(N, a) == r
