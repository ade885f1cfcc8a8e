"""The laboratory's worker is the only physics outside Python. Here it is held to shorlib."""

import math

import numpy as np
import pytest
from _ext import laboratory

import shorlib

SPECIAL = [(3, 2), (3, 1), (4, 3), (8, 3), (15, 7), (15, 14), (21, 1), (22, 7), (127, 3), (256, 3)]
SPECIAL += [(257, 3), (1024, 5), (18923, 2), (18923, 3), (18923, 890), (32767, 3), (65536, 3)]


def instances(count, bits):
    """Seeded instances: any N, base and depth, with the kinds that are rare among those."""
    rng, found = np.random.default_rng(0), []
    while len(found) < count:
        N = int(2 ** rng.uniform(1.6, bits))
        found += [(N, a) for a in [int(rng.integers(1, N))] if math.gcd(a, N) == 1]
    for N, a in SPECIAL + found:
        full = 2 * (N - 1).bit_length() + 1
        yield N, a, full if rng.random() < 0.5 else int(rng.integers(1, min(full + 5, 48) + 1))


@pytest.fixture(scope="module")
def worker(browser):
    page = browser.new_page()
    page.add_script_tag(content=laboratory.worker_source())
    yield page.evaluate
    page.close()


def ask(worker, **job):
    found = worker("(job) => [...answers(job)]", job)
    return lambda kind: [answer for answer in found if answer["kind"] == kind]


def test_the_period_the_formula_and_the_success_agree(worker):
    for N, a, t in [*instances(250, 14), (2**20, 3, 48), (1048573, 2, 41)]:
        found, r = ask(worker, job="theory", N=N, a=a, t=t, depths=6), shorlib.order(N, a)
        assert found("period")[0]["r"] == r
        predicted = shorlib.predicted_magic(N, a, t)
        assert found("formula")[0]["counted"] == pytest.approx(predicted, abs=1e-9), (N, a, t)
        for answer in found("success"):
            exact = shorlib.success_probability(r, answer["t"])
            assert answer["chance"] == pytest.approx(exact, abs=2e-9), (r, answer["t"])


STATE = """([N, a, outcomes, tau]) => {
  const steps = replay(N, orbit(N, a), outcomes);
  for (let done = 1; done < tau; done++) steps.next();
  const state = steps.next().value();
  return [[...state.indices], [...state.re], [...state.im]].map((part) => part.join(" "));
}"""


def test_the_states_weights_and_readings_agree(worker):
    for seed, (N, a, t) in enumerate(instances(250, 13)):
        tau = 1 + seed * 7 % t
        (shot,) = ask(worker, job="state", N=N, a=a, t=t, seed=seed, tau=tau)("state")
        run = shorlib.simulate(N, a, t, outcomes=shot["outcomes"])
        indices, re, im = (
            np.array(part.split(), float) for part in worker(STATE, [N, a, shot["outcomes"], tau])
        )
        psi = run.state(tau).to_dense()
        ours = np.zeros_like(psi)
        ours[indices.astype(int)] = re + 1j * im
        assert np.allclose(ours, psi, rtol=0, atol=1e-10), (N, a, t, tau)

        zero, one = psi.reshape(2, -1)[:, [pow(a, ell, N) for ell in range(run.r)]]
        weights = abs(np.fft.ifft(zero + (-1) ** run.outcomes[tau - 1] * one)) ** 2
        ranges = np.bincount(np.arange(run.r) * len(shot["weights"]) // run.r, weights)
        assert np.allclose(shot["weights"], ranges / ranges.sum(), rtol=0, atol=1e-8), (N, a, t)

        assert shot["reading"] == run.reading
        chances = shorlib.reading_probability(run.r, t, [one["j"] for one in shot["nearby"]])
        assert np.allclose(
            [one["chance"] for one in shot["nearby"]], chances, rtol=1e-6, atol=1e-14
        )
        assert (shot["period"] == run.r) == (shorlib.recover_period(N, a, t, run.reading) == run.r)
        assert not shot["factor"] or (1 < shot["factor"] < N and N % shot["factor"] == 0)


def test_the_seeds_draw_readings_as_often_as_they_should(worker):
    script = (
        "[...Array(20000).keys()].map((seed) => readingOf(drawOutcomes(6, 5, generator(seed))))"
    )
    counts = np.bincount(worker(script), minlength=32)
    expected = 20000 * shorlib.reading_probability(6, 5, range(32))
    assert np.sum((counts - expected) ** 2 / expected) < 62  # one time in a thousand, of 31 degrees


def misses(worker, N, a, t, seed, steps):
    """At each step of one run: the worker's error, and the standard error that it claims."""
    (shot,) = ask(worker, job="state", N=N, a=a, t=t, seed=seed, tau=1)("state")
    run = shorlib.simulate(N, a, t, outcomes=shot["outcomes"])
    found = ask(worker, job="runs", N=N, a=a, t=t, seeds=[seed])("magic")
    for tau in steps:
        true = shorlib.estimate_sre(run.state(tau), tolerance=0.005, rng=0)
        yield (
            found[tau - 1]["value"] - true.value,
            math.hypot(found[tau - 1]["stderr"], true.stderr),
        )


def assert_covered(found):
    errors, bars = np.transpose(found)
    assert np.all(abs(errors) <= 5 * bars + 1e-9) and abs(errors).max() < 0.25
    assert np.mean(abs(errors[bars > 0]) <= 2 * bars[bars > 0]) > 0.85
    assert abs(errors.mean()) < 0.01


def test_the_magic_agrees_within_its_error_bars(worker):
    cases = enumerate(instances(200, 11))
    assert_covered(
        [
            miss
            for seed, (N, a, t) in cases
            if N < 4096
            for miss in misses(worker, N, a, t, seed, {t, (t + 1) // 2})
        ]
    )


def test_it_does_on_the_plateau_and_on_orbits_rich_in_xors(worker):
    rich = [(18923, int(shorlib.bases(18923, r)[0])) for r in (148, 444, 1036)]
    cases = [(18923, 3), (2021, 9), (4087, 5), (32767, 3), (8192, 3), *rich]
    depths = [(N, a, 2 * (N - 1).bit_length() + 1) for N, a in cases]
    assert_covered(
        [miss for N, a, t in depths for miss in misses(worker, N, a, t, 1, range(t, 8, -2))]
    )
