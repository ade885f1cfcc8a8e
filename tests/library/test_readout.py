from fractions import Fraction

import numpy as np
import pytest
import textbook
from hypothesis import given
from hypothesis import strategies as st
from strategies import instances, quick
from sympy import totient

from shorlib import order, reading_probability, readout, sample_readings, success_probability


@pytest.mark.parametrize(
    ("N", "a", "t", "expected"),
    [
        (15, 7, 11, dict.fromkeys([0, 512, 1024, 1536], 0.25)),
        (15, 2, 8, dict.fromkeys([0, 64, 128, 192], 0.25)),
        (15, 11, 8, {0: 0.5, 128: 0.5}),
        (21, 2, 9, {0: 0.16667175, 85: 0.11398950}),
        (33, 5, 8, {0: 6556 / 65536, 128: 6556 / 65536}),
    ],
)
def test_known_outcomes(N, a, t, expected):
    found = reading_probability(order(N, a), t, list(expected))
    assert found == pytest.approx(list(expected.values()), abs=1e-8)


@quick
@given(instances(), st.integers(1, 10))
def test_the_closed_form_is_the_two_register_distribution(instance, t):
    found = reading_probability(order(*instance), t, np.arange(2**t))
    assert found == pytest.approx(textbook.two_registers(*instance, t), abs=1e-12)


@pytest.mark.parametrize(("N", "a", "t"), [(21, 2, 9), (149, 16, 7), (149, 16, 4), (15, 7, 6)])
def test_sampled_readings_follow_it(N, a, t):
    readings = sample_readings(order(N, a), t, 20000, rng=0)
    assert textbook.fits(readings, textbook.two_registers(N, a, t))


@pytest.mark.parametrize(("r", "t"), [(1036, 61), (1036, 200), (3**2580, 8193)], ids=range(3))
def test_long_readings_lie_around_the_peaks_as_sinc_squared_says(r, t):
    offsets = [
        abs(j - Fraction(round(Fraction(j * r, 2**t)) * 2**t, r))
        for j in sample_readings(r, t, 800, rng=0)
    ]
    assert np.mean([offset < 1 for offset in offsets]) == pytest.approx(0.9028, abs=0.04)


@pytest.mark.parametrize(
    ("r", "t", "p"),
    [
        (1, 5, 1), (4, 9, 0.5), (6, 5, 0.229512518193), (6, 11, 0.332033247915),
        (10, 8, 0.363732339365), (12, 7, 0.257081671738), (37, 12, 0.923887763420),
        *((1036, t, 0) for t in range(1, 13)),
        (1036, 13, 0.003866007933), (1036, 16, 0.038507043963), (1036, 19, 0.253755222160),
        (1036, 31, 0.416956889531), (3, 31, 0.666666666088), (37, 31, 0.972972876189),
        (9324, 31, 0.276280025053),
    ],
)  # fmt: skip
def test_known_success_probabilities(r, t, p):
    assert success_probability(r, t) == pytest.approx(p, abs=3e-10)


@quick
@given(st.integers(1, 70), st.integers(1, 8))
def test_success_by_enumeration(r, t):
    hits = [r in textbook.denominators(j, t) for j in range(2**t)]
    assert readout.reveals(r, t, list(range(2**t))).tolist() == hits
    expected = reading_probability(r, t, np.arange(2**t))[hits].sum()
    assert success_probability(r, t) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("r", "t"), [(2, 18), (3, 18), (6, 19), (7, 19)])
def test_success_by_enumeration_where_the_trigamma_sum_takes_over(r, t):
    readings = np.arange(2**t)
    expected = reading_probability(r, t, readings)[readout.reveals(r, t, readings.tolist())].sum()
    assert success_probability(r, t) == pytest.approx(expected, abs=1e-9)


def test_success_for_the_longest_period_and_for_many_steps():
    r = 2**21 - 10  # of the prime 2²¹ − 9
    hits = readout.reveals(r, 43, sample_readings(r, 43, 40000, rng=0))
    assert success_probability(r, 43) == pytest.approx(hits.mean(), abs=0.01)
    assert success_probability(1036, 500) == pytest.approx(int(totient(1036)) / 1036, abs=1e-12)
