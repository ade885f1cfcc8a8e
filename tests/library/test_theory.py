import math
from itertools import permutations

import numpy as np
import pytest
import zoo
from hypothesis import given
from hypothesis import strategies as st
from strategies import instances, quick, seeds

from shorlib import (
    asymptotic_magic,
    kappa,
    order,
    predicted_magic,
    simulate,
    support,
    xor_quadruples,
)

MODELS = ("counted", "uniform", "bounded")


@quick
@given(st.sets(st.integers(0, 31), max_size=12), st.sampled_from([0, 56]))
def test_quadruples_by_definition(strings, spacing):
    expected = sum(m ^ n ^ p ^ q == 0 for m, n, p, q in permutations(strings, 4))
    assert xor_quadruples([s << spacing for s in strings]) == expected


@pytest.mark.parametrize("bits", [2, 16, 23])
def test_quadruples_of_a_whole_space_pass_64_bits(bits):
    D = 2**bits
    assert xor_quadruples(np.arange(D)) == D * (D - 1) * (D - 2)


@pytest.mark.parametrize(
    ("a", "quadruples", "values"),
    [
        (890, 3216, (4.496502, 5.429043, 5.422268)),
        (126, 420384, (5.578786, 8.013478, 7.963601)),
        (16, 319752, (7.892889, 8.475961, 8.322974)),
        (2, 41854680, (8.798767, 9.621803, 9.387094)),
        (17, 1179135384, (8.734983, 9.004463, 8.752697)),
        (3, 149501569608, (9.443649, 9.703573, 9.450045)),
    ],
)
def test_the_last_step_of_18923(a, quadruples, values):
    assert xor_quadruples(support(18923, a, 31, 31)) == quadruples
    found = [predicted_magic(18923, a, model=model)[-1] for model in MODELS]
    assert found == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("N", "a", "factor", "values"),
    [
        (16637, 1002, 1.883789, (9.069, 9.703, 9.071)),
        (18923, 1002, 1.288891, (9.448, 9.704, 9.450)),
        (21823, 1001, 1.072135, (9.627, 9.698, 9.629)),
        (32399, 1001, 1.000001, (9.704, 9.704, 9.704)),
    ],
)
def test_kappa_closes_the_gap(N, a, factor, values):
    assert kappa(N) == pytest.approx(factor, abs=1e-6)
    assert [predicted_magic(N, a, model=m)[-1] for m in MODELS] == pytest.approx(values, abs=6e-4)


@quick
@given(st.integers(3, 200))
def test_kappa_by_counting(N):
    values = np.arange(N) if N % 2 else np.arange(1, N, 2)
    count = np.sum(np.bincount((values ^ values[:, None]).ravel()) ** 2)
    assert kappa(N) == pytest.approx(2 ** (N - 1).bit_length() * count / len(values) ** 4)


def test_the_closed_form_at_4096_bits():
    N = 2**4095 + 2**4000 + 1
    assert kappa(N) == pytest.approx(2)
    assert asymptotic_magic(N, N // 2 * 2)[-1] == pytest.approx(4094 * math.log(2))
    assert asymptotic_magic(N, 37)[-1] == pytest.approx(math.log(37**3 / (6 * 37 - 5)))


@quick
@given(instances(), st.integers(1, 14), seeds)
def test_the_support_is_where_a_run_lives(instance, t, seed):
    run, size = simulate(*instance, t, rng=seed), 2 ** (instance[0] - 1).bit_length()
    for tau in range(1, t + 1):
        model, state = support(*instance, t, tau), run.state(tau)
        rho = order(instance[0], pow(instance[1], 2 ** (t - tau), instance[0]))
        if rho % 2 and 2 ** (tau - 1) >= rho:
            assert len(model) == rho
            assert set(state.indices % size) <= set(model)
        else:
            assert sorted(state.indices) == model.tolist()


def test_the_formula_is_the_mean_over_random_phases():
    rng, strings, values = np.random.default_rng(0), support(7, 3, 3, 3), []
    for _ in range(300):
        psi = np.zeros(16, complex)
        psi[strings] = np.exp(2j * np.pi * rng.random(len(strings)))
        values.append(math.exp(-zoo.by_definition(zoo.unit(psi))))
    expected = math.exp(-predicted_magic(7, 3, 3)[-1])
    assert np.mean(values) == pytest.approx(expected, abs=4 * np.std(values) / 300**0.5)


def test_periods_one_and_two_have_no_magic():
    assert not any(predicted_magic(15, a, model=m).any() for a in (1, 11) for m in MODELS)
