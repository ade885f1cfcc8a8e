"""Slow, literal simulations that share nothing with the library."""

from fractions import Fraction

import numpy as np

H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
# M₂ at each step for N = 21, a = 2, t = 11, averaged over all histories by enumeration.
MEAN_21 = [0, 1.067841, 0.904951, 0.842637, 0.783865, 0.758797, 0.747258, 0.741806, 0.739152,
           0.737844, 1.912522]  # fmt: skip


def controlled_multiplication(N, factor):
    size = 2 ** (N - 1).bit_length()
    gate = np.zeros((2 * size, 2 * size))
    for y in range(size):
        gate[y, y] = gate[size + (y * factor % N if y < N else y), size + y] = 1
    return gate


def phase(outcomes, memory=None):
    """The rotation's angle after these outcomes, one rotation for each that is remembered."""
    latest = list(reversed(outcomes))[:memory]
    return -sum(np.pi * m / 2**age for age, m in enumerate(latest, 1))


def gate_by_gate(N, a, outcomes, memory=None):
    """The states ψ(1) … ψ(t) as dense vectors, and the history's probability."""
    size, t = 2 ** (N - 1).bit_length(), len(outcomes)
    one, states, probability = np.eye(size), [], 1.0
    psi = np.eye(2 * size, dtype=complex)[1]
    for tau, m in enumerate(outcomes, 1):
        psi = controlled_multiplication(N, pow(a, 2 ** (t - tau), N)) @ np.kron(H, one) @ psi
        psi = np.kron(np.diag([1, np.exp(1j * phase(outcomes[: tau - 1], memory))]), one) @ psi
        states.append(psi)
        register = (np.kron(H, one) @ psi).reshape(2, size)[m]
        probability *= np.linalg.norm(register) ** 2
        psi = np.kron([1, 0], register / np.linalg.norm(register))
    return states, probability


def two_registers(N, a, t):
    """The readings' distribution from Σ |j⟩|a^j⟩ and a Fourier transform of the first register."""
    state = np.zeros((2**t, N))
    state[np.arange(2**t), [pow(a, j, N) for j in range(2**t)]] = 2 ** (-t / 2)
    return np.sum(np.abs(np.fft.fft(state, axis=0, norm="ortho")) ** 2, axis=1)


def density_matrices(N, a, t, memory=None, dephasing=0.0, angle=0.0):
    """The readings' distribution under noise, by one density matrix for each history."""
    size = 2 ** (N - 1).bit_length()
    hadamard, histories = np.kron(H, np.eye(size)), {(): np.diag(np.eye(size)[1])}
    coherence = (1 - dephasing) * np.exp(-(angle**2) / 2)
    for tau in range(1, t + 1):
        gate = controlled_multiplication(N, pow(a, 2 ** (t - tau), N)) @ hadamard
        later = {}
        for outcomes, register in histories.items():
            turn = coherence * np.exp(1j * phase(outcomes, memory))
            rho = gate @ np.kron([[1, 0], [0, 0]], register) @ gate.T
            rho = rho * np.kron([[1, turn.conjugate()], [turn, 1]], np.ones((size, size)))
            rho = (hadamard @ rho @ hadamard).reshape(2, size, 2, size)
            later |= {(*outcomes, m): rho[m, :, m] for m in (0, 1)}
        histories = later
    return np.array([np.trace(histories[bits(j, t)]).real for j in range(2**t)])


def bits(reading, t):
    return tuple(reading >> place & 1 for place in range(t))


def denominators(j, t):
    """Of the convergents of j/2ᵗ, each folded up from its own terms."""
    x, terms, found = Fraction(j, 2**t), [], [1]
    while x:
        term, x = divmod(1 / x, 1)
        terms.append(term)
        value = Fraction(0)
        for term in reversed(terms):
            value = 1 / (term + value)
        found.append(value.denominator)
    return found


def fits(readings, probabilities):
    """Whether a chi-squared test accepts the sample, with the rare readings pooled."""
    from scipy.stats import chi2

    seen = np.bincount(readings, minlength=len(probabilities))
    expected = len(readings) * np.asarray(probabilities)
    rare = expected < 8
    seen, expected = (np.append(x[~rare], x[rare].sum()) for x in (seen, expected))
    return chi2.sf(np.sum((seen - expected) ** 2 / (expected + 1e-9)), len(seen) - 1) > 1e-4
