import math

import numpy as np
import pytest
import sympy
import textbook
from hypothesis import given
from hypothesis import strategies as st
from strategies import instances, quick

from shorlib import factor, order, recover_period, sample_readings


@quick
@given(instances(), st.integers(1, 7))
def test_the_textbook_method_is_the_papers_rule(instance, t):
    r = order(*instance)
    for j in range(2**t):
        assert recover_period(*instance, t, j) == (r if r in textbook.denominators(j, t) else None)


@quick
@given(instances(500), st.integers(1, 7))
def test_the_search_does_what_it_says_and_no_more(instance, t):
    r, n = order(*instance), (instance[0] - 1).bit_length()
    small = math.lcm(*range(1, n + 1))
    shown = [textbook.denominators(j, t) for j in range(2**t)]
    useful = [any(r % q == 0 and small * q % r == 0 for q in some) for some in shown]
    for j in range(2**t):
        expected = r if any(useful[max(j - n, 0) : j + n + 1]) else None
        assert recover_period(*instance, t, j, method="search") == expected


def test_a_multiple_is_never_returned():
    assert {recover_period(7, 2, 7, j) for j in range(128)} == {None, 3}
    assert recover_period(7, 2, 7, 21) is None  # 21/128 has the convergent 1/6
    assert recover_period(21, 2, 11, 0) is None


def test_the_search_finds_1036_from_real_readings_and_seldom_from_random_ones():
    def rate(readings):
        return np.mean([recover_period(18923, 2, 31, j, method="search") == 1036 for j in readings])

    assert rate(sample_readings(1036, 31, 1500, rng=0)) >= 0.95
    assert rate(np.random.default_rng(0).integers(2**31, size=500)) < 0.2


def test_readings_combine_by_least_common_multiple_despite_a_bad_one():
    quarter, seventh, rest, bad = (round(2**31 * x) for x in (1 / 4, 3 / 7, 5 / 37, 0.123456789))
    assert recover_period(18923, 2, 31, [quarter, bad, rest]) is None
    assert recover_period(18923, 2, 31, [quarter, bad, seventh, rest]) == 1036
    assert recover_period(18923, 2, 31, np.array([quarter, seventh, rest])) == 1036


def test_a_4096_bit_modulus():
    N = 2 * 3**2583  # cyclic, with the primitive root 5
    r, t = N // 3, 2 * N.bit_length() + 1
    full, short = (2**t * s // r for s in (7**1400, 2 * 7**1400))
    assert recover_period(N, 5, t, full) == r
    assert recover_period(N, 5, t, short) is None
    assert recover_period(N, 5, t, short, method="search") == r


@pytest.mark.parametrize(
    ("N", "answers"),
    [
        (15, [(3, 5)]), (22, [(2, 11)]), (243, [(3, 81), (9, 27)]), (7781, [(31, 251)]),
        (16129, [(127, 127)]), (18923, [(127, 149)]),
    ],
)  # fmt: skip
def test_factor_never_factors_classically(N, answers, monkeypatch):
    def forbidden(*_, **__):
        raise AssertionError("factored classically")

    for module in (sympy, sympy.ntheory, sympy.ntheory.factor_, sympy.ntheory.residue_ntheory):
        for name in ("factorint", "primefactors", "n_order", "divisors"):
            monkeypatch.setattr(module, name, forbidden, raising=False)
    with pytest.raises(AssertionError):
        order(21, 2)
    results = [factor(N, rng=seed) for seed in range(8)]
    assert all(result.factors in answers for result in results)
    if N in (7781, 18923):
        assert any(result.attempts[-1].period for result in results)


@quick
@given(st.integers(2, 60), st.integers(2, 60))
def test_factor_splits_any_composite(p, q):
    low, high = factor(p * q, rng=0).factors
    assert 1 < low <= high
    assert low * high == p * q
