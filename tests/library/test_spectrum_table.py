"""The stored tables of `shorlib reproduce --figure spectrum`, and the code that makes them."""

from functools import reduce
from itertools import product

import numpy as np
import pytest

from shorlib import period_counts, simulate, studies
from shorlib.__main__ import main
from shorlib.reproduce import Parameters, compute
from shorlib.studies import _spectrum, stored_table
from shorlib.studies._sweeps import draw_seed

N = 18923


def assert_same(stored, fresh):
    assert stored.dtype.names == ("seed", *fresh[0])
    for old, new in zip(stored, fresh, strict=True):
        assert old.tolist() == pytest.approx((0, *new.values()), rel=1e-6, abs=1e-9)


def test_a_stored_spectrum_is_computed_again():
    ((_, a),) = studies.choose_bases(N, periods=[42], rng=0)
    stored = stored_table("spectrum")
    assert_same(stored[stored.r == 42], _spectrum._spectrum_rows(N, a, 4, draw_seed(0)))


@pytest.mark.parametrize(("r", "alpha"), [(7, 1), (42, 0.5), (333, 3), (9324, 4)])
def test_a_stored_order_is_computed_again(r, alpha):
    ((_, a),) = studies.choose_bases(N, periods=[r], rng=0)
    stored = stored_table("spectrum-orders")
    fresh = _spectrum._order_rows(N, a, 40, alpha, draw_seed(0))
    assert_same(stored[(stored.r == r) & (stored.alpha == alpha)], fresh)


def test_the_stored_spectra_hold_every_string_and_a_pure_state():
    stored = stored_table("spectrum")
    assert set(stored.r) == set(_spectrum.PERIODS)
    for r in _spectrum.PERIODS:
        bins = stored[stored.r == r]
        assert bins.strings.sum() == 4**16
        # The squares of a pure state's Pauli values add up to 2^L.
        assert bins.strings @ bins.lower**2 < 2**16 < bins.strings @ bins.upper**2


def test_the_stored_order_2_agrees_with_the_other_runs_of_fig3a():
    orders, steps = stored_table("spectrum-orders"), stored_table("fig3a")
    assert len(orders) == len(_spectrum.ORDERS) * (len(period_counts(N)) - 1)
    ours, theirs = orders[orders.alpha == 2], steps[steps.tau == 31]
    assert ours.a.tolist() == theirs.a.tolist()
    assert np.all(abs(ours.magic - theirs.magic) < 4 * np.hypot(ours.stderr, theirs.stderr) + 0.01)


def test_the_tables_agree_with_pauli_matrices():
    # Every run of N = 5 ends with the same Pauli values, so any one run can stand for the mean.
    tables = compute("spectrum", Parameters(5, quick=True), None)
    bins, orders = tables["spectrum"], tables["spectrum-orders"]
    psi = simulate(5, bins.a[0], rng=1).state(7).to_dense()
    paulis = np.array([np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    values = [abs(np.vdot(psi, reduce(np.kron, P) @ psi)) for P in product(paulis, repeat=4)]
    values = np.round(values, 12)
    assert bins.strings.tolist() == np.histogram(values, [0, *bins.upper])[0].tolist()
    rows = orders[(orders.r == 4) & (orders.alpha != 1)]
    expected = [np.log(np.sum(values ** (2 * alpha)) / 16) / (1 - alpha) for alpha in rows.alpha]
    assert len(rows) == 4 and rows.magic == pytest.approx(expected, abs=1e-9)


def test_too_large_a_modulus_is_refused_in_one_sentence(tmp_path, capsys):
    arguments = ["--figure", "spectrum", "-N", "131073", "--jobs", "1", "--out", str(tmp_path)]
    assert main(["reproduce", *arguments]) == 2
    (sentence,) = capsys.readouterr().err.splitlines()
    assert "N = 131073" in sentence and "up to 131072" in sentence
