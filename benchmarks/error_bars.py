"""Measure how far the estimators' error bars can be trusted, and write error_bars.md."""

import sys
from functools import partial

import numpy as np
from measure import HERE, table

import shorlib
from shorlib._running.executors import workers
from shorlib.magic._kernels.walsh import transform
from shorlib.magic.dense import Dense
from shorlib.state import as_state

sys.path.append(str(HERE.parent / "tests" / "support"))
import zoo

SEEDS = {2: 200, 0.5: 100, 1: 100, 3: 100}  # by order
KINDS = zoo.kinds(14)
# (N, a, step): little magic, and nearly the most, on 10 qubits.
FOR_THE_PAPERS_METHOD = [(323, 35, 19), (437, 2, 19)]


def errors(estimates: list[shorlib.Estimate], exact: float) -> tuple[np.ndarray, str]:
    """Each estimate's error, and the share that lie within two of their standard errors."""
    off, bars = np.array([(e.value - exact, e.stderr) for e in estimates]).T
    return off, f"{np.mean(np.abs(off) <= 2 * bars + 1e-9):.1%}" if bars.any() else "exact"


def coverage(alpha: float, name: str) -> tuple[str, ...]:
    rng = np.random.default_rng(1)
    psi = KINDS[name](rng)
    exact, cells = shorlib.sre(psi, alpha=alpha), []
    for state in map(as_state, (psi, zoo.scrambled(psi, rng))):
        estimates = [shorlib.estimate_sre(state, alpha=alpha, rng=i) for i in range(SEEDS[alpha])]
        off, covered = errors(estimates, exact)
        cells += [covered, f"{np.abs(off).max():.3f}"]
    return name, f"{exact:.3f}", *cells


def summary(label: str, exact: float, estimates: list[shorlib.Estimate]) -> tuple[str, ...]:
    off, covered = errors(estimates, exact)
    bias = f"{off.mean():+.3f} ± {off.std(ddof=1) / len(off) ** 0.5:.3f}"
    return label, f"{exact:.3f}", bias, f"{np.median(off):+.3f}", f"{off.std():.3f}", covered


def papers_method(case: tuple[int, int, int]) -> tuple[str, ...]:
    N, a, tau = case
    state = shorlib.simulate(N, a, rng=0).state(tau)
    estimates = [shorlib.estimate_sre_mps(state, rng=seed) for seed in range(50)]
    return summary(f"N = {N}, a = {a}, 50 seeds", shorlib.sre(state), estimates)


def papers_method_at_full_size() -> tuple[str, ...]:
    """The same distribution of strings, drawn as a shift and then a Z part, without the MPS."""
    state, rng = shorlib.simulate(18923, 3, rng=0).state(31), np.random.default_rng(0)
    dense = Dense(state.indices, state.amplitudes, 16)
    dense.add_rows([0], [1], weights := np.zeros(2**16))
    counts = rng.multinomial(1000 * 10**4, weights.clip(0) / weights.clip(0).sum())
    drawn = []

    psi, m = state.to_dense(), np.arange(2**16)
    for x in np.flatnonzero(counts):
        f = psi.conj() * psi[m ^ x]
        values = f.real + f.imag  # each value is in the transform of one part, and 0 in the other's
        transform(values)
        running = np.cumsum(values**2)
        drawn.append(values[running.searchsorted(rng.random(counts[x]) * running[-1])] ** 2)
    samples = rng.permutation(np.concatenate(drawn)).reshape(1000, -1)
    estimates = [shorlib.Estimate(-np.log(s.mean()), s.std() / s.mean() / 100) for s in samples]
    return summary("N = 18923, a = 3, 1000 emulated seeds", shorlib.sre(state), estimates)


def main() -> None:
    with workers(None, None) as pool:
        full_size = pool.submit(papers_method_at_full_size)
        rows = {alpha: pool.map(partial(coverage, alpha), KINDS) for alpha in SEEDS}
        sections = [
            *(
                table(
                    f"`estimate_sre` at α = {alpha:g} and the tolerance 0.01: {SEEDS[alpha]} seeds",
                    "state | magic | covered | worst error | covered, behind Clifford gates | "
                    "worst error",
                    rows[alpha],
                )
                for alpha in SEEDS
            ),
            table(
                "The paper's method at 10⁴ samples, on the last state of a run",
                "state | M₂ | mean error | median error | standard deviation | covered",
                [*pool.map(papers_method, FOR_THE_PAPERS_METHOD), full_size.result()],
            ),
        ]
    (HERE / "error_bars.md").write_text("\n\n".join(sections) + "\n", "utf-8")


if __name__ == "__main__":
    main()
