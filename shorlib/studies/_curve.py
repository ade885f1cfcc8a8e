"""The magic along the circuit, averaged over runs."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np

from .. import _checks
from .._running.executors import run_tasks
from .._running.progress import progress
from ..circuit import Noise, imperfections, simulate
from ..magic.estimate import MAX_SAMPLED_QUBITS, sample_sre, sampled_order
from ..magic.pairs import MAX_AMPLITUDES
from ..periods import orbit, register_qubits

MAX_RUNS = 10**6
RUNS_PER_TASK = 10


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean of M₂, or of another order, over runs, at some steps.

    Attributes
    ----------
    tau, value, stderr : numpy.ndarray
        The steps, the means in nats, and the means' standard errors. For a single run, ``stderr``
        is the error of that run's own value.
    samples : numpy.ndarray
        Each run's own values, with a row for each run and a column for each step.
    alpha : float
        The entropy's order.
    """

    tau: np.ndarray
    value: np.ndarray
    stderr: np.ndarray
    samples: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    alpha: float = 2

    def __repr__(self) -> str:
        rows = (f"{t:3d} {v:8.4f} {e:8.4f}" for t, v, e in zip(self.tau, self.value, self.stderr))
        return "\n".join([f"tau {f'M{self.alpha:g}':>8}   stderr", *rows])


def _magic_of_runs(
    N: int, a: int, t: int, steps: list[int], alpha: float, flaws: tuple, seeds: list[int]
) -> np.ndarray:
    """M_α and its error, by run and step."""
    results = []
    for rng in map(np.random.default_rng, seeds):
        run = simulate(N, a, t, rng=rng, memory=flaws[0], noise=flaws[1])
        states = progress(run.states(steps), "steps", len(steps))
        # The tolerance is loose on purpose: redoing the estimates that look worst biases a mean.
        estimates = [sample_sre(state, 0.3, rng, alpha, rough=True) for state in states]
        results.append([(estimate.value, estimate.stderr) for estimate in estimates])
    return np.array(results)


def check_size(N: int, a: int, last: int) -> None:
    """Refuse an instance whose states, up to the given step, are too large to measure."""
    r, L = len(orbit(N, a)), register_qubits(N) + 1
    if L > MAX_SAMPLED_QUBITS and min(2 * r, 2**last) > MAX_AMPLITUDES:
        raise ValueError(
            f"N = {N} needs {L} qubits and r = {r}, but the limit is {MAX_SAMPLED_QUBITS} "
            f"qubits or {MAX_AMPLITUDES} amplitudes. asymptotic_magic takes any size."
        )


def magic_curve(
    N: int,
    a: int,
    t: int | None = None,
    *,
    steps: Iterable[int] | None = None,
    runs: int = 150,
    rng: _checks.Seed = None,
    executor: Executor | None = None,
    memory: int | None = None,
    noise: Noise | None = None,
    alpha: float = 2,
) -> Curve:
    """The mean of M₂ over runs of the circuit, step by step.

    Each state's magic is exact where that is cheap, and otherwise estimated to about 0.03. The
    standard error comes from the spread over runs, and so includes the estimator's noise.

    Parameters
    ----------
    N, a, t : int
        As for `simulate`.
    steps : iterable of int, optional
        The steps τ to measure at. By default all, 1 … t.
    runs : int
        How many runs to average.
    rng : int or numpy.random.Generator, optional
    executor : concurrent.futures.Executor, optional
        Where to do the runs. The numbers do not depend on it.
    memory, noise : optional
        As for `simulate`. With noise the mean is over trajectories: no mixed state's magic.
    alpha : float
        The order, from ½ up. A seed gives the same runs at every order.

    Examples
    --------
    >>> magic_curve(15, 7, steps=[8, 9], runs=10, rng=0)
    tau       M2   stderr
      8   0.0000   0.0000
      9   ...
    """
    N, a = _checks.instance(N, a)
    t, runs = _checks.depth(N, t), _checks.integer("runs", runs, 1, MAX_RUNS)
    tau, flaws = _checks.steps(steps, t), imperfections(memory, noise)
    alpha = sampled_order(alpha)
    check_size(N, a, max(tau))
    ordered, places = np.unique(tau, return_inverse=True)
    seeds = _checks.generator(rng).integers(2**63, size=runs).tolist()
    size = RUNS_PER_TASK if N <= 2**16 else 1
    given = (N, a, t, ordered.tolist(), alpha, flaws)
    tasks = [(*given, seeds[i : i + size]) for i in range(0, runs, size)]
    results = np.concatenate(run_tasks(_magic_of_runs, tasks, executor, "runs"))[:, places]
    values = results[..., 0]
    stderr = values.std(axis=0, ddof=1) / np.sqrt(runs) if runs > 1 else results[0, :, 1]
    return Curve(np.array(tau), values.mean(axis=0), stderr, values, alpha)
