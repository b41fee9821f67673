"""The covariance of two quadratic forms in the symmetric two-state chain.

With values ±1, the product Y_i Y_j (i < j) is the product of the chain's j - i independent signs
between them, each with mean ρ. So E[Y_i Y_j Y_k Y_l] is ρ to the number of steps that lie in
exactly one of the intervals (i, j] and (k, l]. For intervals that meet, that is
ρ^(|i-k| + |j-l|). Intervals that do not meet are independent.
"""

import numpy as np
from scipy import linalg, signal

from batchmeans._checks import Floats


def covariance(first: Floats, second: Floats, rho: float) -> float:
    """Cov(Y'PY, Y'QY) for symmetric matrices P and Q, in O(n²) time."""
    p, q = np.triu(first, 1), np.triu(second, 1)  # Y_i² = 1, so the diagonal does not vary
    correlations = linalg.toeplitz(rho ** np.arange(len(p)))
    p_means, q_means = p * correlations, q * correlations

    # Treat every pair of intervals as if they met ...
    total = np.vdot(p.T, _smooth(_smooth(q, rho).T, rho)) - p_means.sum() * q_means.sum()
    # ... then take out those that do not: one ends at j, and the other starts at k > j.
    apart = np.triu(correlations**2 - 1, 1)
    total -= p_means.sum(axis=0) @ apart @ q_means.sum(axis=1)
    total -= q_means.sum(axis=0) @ apart @ p_means.sum(axis=1)
    return 4 * float(total)


def _smooth(x: Floats, rho: float) -> Floats:
    """x times the matrix ρ^|i-j|, by one recursion forwards and one backwards."""
    forwards = signal.lfilter([1.0], [1.0, -rho], x)
    backwards = signal.lfilter([1.0], [1.0, -rho], x[:, ::-1])[:, ::-1]
    return np.asarray(forwards + backwards - x)
