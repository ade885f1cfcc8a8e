import numpy as np
import pytest
import textbook
from hypothesis import given
from hypothesis import strategies as st
from strategies import instances, quick, seeds

from shorlib import Noise, reading_probability, simulate, sre

RUN_341 = [0, 1.067840630, 0.996577610, 0.908509192, 0.830034983, 0.816540496, 0.812234415,
           0.811269044, 0.811013352, 0.810951198, 1.974077686]  # fmt: skip


@quick
@given(instances(60), st.integers(1, 12), st.none() | st.integers(0, 5), seeds)
def test_states_match_a_dense_gate_by_gate_simulation(instance, t, memory, seed):
    run = simulate(*instance, t, rng=seed, memory=memory)
    states, probability = textbook.gate_by_gate(*instance, run.outcomes, memory)
    assert run.probability == pytest.approx(probability)
    assert run.outcomes == textbook.bits(run.reading, t)
    for tau, psi in enumerate(states, 1):
        assert run.state(tau).to_dense() == pytest.approx(psi, abs=1e-9)


@quick
@given(instances(), st.integers(1, 6))
def test_every_history_has_the_two_register_probability(instance, t):
    for j, p in enumerate(textbook.two_registers(*instance, t)):
        if p > 1e-20:
            assert simulate(
                *instance, t, outcomes=textbook.bits(j, t)
            ).probability == pytest.approx(p)
        else:
            with pytest.raises(ValueError, match="probability"):
                simulate(*instance, t, outcomes=textbook.bits(j, t))


def test_free_runs_follow_the_two_register_distribution():
    rng = np.random.default_rng(0)
    readings = [simulate(33, 5, 6, rng=rng).reading for _ in range(3000)]
    assert textbook.fits(readings, textbook.two_registers(33, 5, 6))


@pytest.mark.parametrize(
    ("N", "a", "t", "mean"), [(15, 7, 9, [0] * 8 + [1.067841]), (21, 2, 11, textbook.MEAN_21)]
)
def test_mean_magic_over_all_histories(N, a, t, mean):
    possible = np.flatnonzero(textbook.two_registers(N, a, t) > 1e-20)
    found, known = np.zeros(t), {}
    for j in possible.tolist():
        run = simulate(N, a, t, outcomes=textbook.bits(j, t))
        for tau in range(1, t + 1):
            if (past := run.outcomes[: tau - 1]) not in known:
                known[past] = sre(run.state(tau))
            found[tau - 1] += run.probability * known[past]
    assert found == pytest.approx(mean, abs=1e-6)


def test_the_run_that_reads_341():
    run = simulate(21, 2, 11, outcomes=textbook.bits(341, 11))
    assert run.probability == pytest.approx(0.113986530092, abs=1e-12)
    assert [sre(run.state(tau)) for tau in range(1, 12)] == pytest.approx(RUN_341, abs=1e-9)


@pytest.mark.parametrize("t", [200, 1024])
def test_long_runs_neither_drift_nor_overflow(t):
    run = simulate(71, 10, t, rng=1)
    assert run.r == 35
    assert run.outcomes == textbook.bits(run.reading, t)
    assert run.probability == pytest.approx(reading_probability(35, t, run.reading), rel=1e-6)
    assert np.abs(run.state(t).amplitudes) == pytest.approx(70**-0.5)


def test_the_largest_modulus_and_period():
    assert simulate(2**31 - 1, 2, rng=0).r == 31
    N = 7 * 2**26 + 1  # a prime, of which 3 is a primitive root
    assert simulate(N, pow(3, 28, N), 2, rng=0).r == 2**24


@pytest.mark.parametrize(
    ("memory", "noise"),
    [
        (0, Noise()),
        (1, Noise()),
        (None, Noise(dephasing=0.3)),
        (None, Noise(dephasing=0.3, trajectories="measurements")),
        (None, Noise(angle=0.7)),
        (2, Noise(0.2, 0.4)),
    ],
)
def test_trajectories_follow_the_density_matrices(memory, noise):
    rng = np.random.default_rng(0)
    readings = [
        simulate(21, 2, 5, rng=rng, memory=memory, noise=noise).reading for _ in range(2500)
    ]
    exact = textbook.density_matrices(21, 2, 5, memory, noise.dephasing, noise.angle)
    assert textbook.fits(readings, exact)
    assert not textbook.fits(readings, textbook.two_registers(21, 2, 5))


def test_a_noisy_run_replays_the_errors_that_it_drew():
    run = simulate(33, 5, rng=3, noise=Noise(0.3, 0.5, "measurements"))
    probability = 1.0
    for tau, m in enumerate(run.outcomes, 1):
        zero, one = run.state(tau).to_dense().reshape(2, -1)
        probability *= np.linalg.norm(zero + (-1) ** m * one) ** 2 / 2
    assert probability == pytest.approx(run.probability)


def test_the_two_kinds_of_trajectory_differ_in_magic():
    flips, measured = (Noise(1, trajectories=kind) for kind in ("flips", "measurements"))
    assert sre(simulate(18923, 890, rng=0, noise=flips).state(31)) > 3
    assert sre(simulate(18923, 890, rng=0, noise=measured).state(31)) == 0


def test_idle_options_change_nothing():
    idle = simulate(21, 2, rng=5, memory=10, noise=Noise())
    assert (idle.reading, idle.probability) == (
        (run := simulate(21, 2, rng=5)).reading,
        run.probability,
    )


def test_the_states_of_one_pass_are_those_of_separate_replays():
    run = simulate(323, 35, rng=1, memory=2, noise=Noise(angle=0.2))
    for steps in (None, [7, 7, 19, 2, 3]):
        found = [state.to_dense().tolist() for state in run.states(steps)]
        assert found == [run.state(tau).to_dense().tolist() for tau in steps or range(1, 20)]
    with pytest.raises(ValueError, match="a step = 20"):
        run.states([1, 20])  # at once, and not at the first use
