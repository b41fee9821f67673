"""Schmeiser, Avramidis and Hashem (1990), Overlapping Batch Statistics. It prints no tables."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import toeplitz

from batchmeans import exact
from batchmeans._checks import Floats
from batchmeans.batch_statistics import OBV, quantile_rank
from batchmeans.estimators import OBM
from batchmeans.processes import AR1, IID, Process
from batchmeans.published.comparison import Claim, Table
from batchmeans.quantile_algorithms import algorithm_a, algorithm_b, comparisons, select

PAPER = "Schmeiser, Avramidis and Hashem (1990)"
TABLES: tuple[Table, ...] = ()


def claims() -> list[Claim]:
    """Verdicts on what the paper says in words and formulas."""
    return [
        _unbiased_for_independent_data(),
        _noise_vanishes(),
        _assumptions_hold_in_the_limit(),
        _ends_have_half_the_error(),
        _bias_of_sample_variance(),
        _one_pass_formula(),
        _definition_of_quantile(),
        _select_is_linear(),
        _b_beats_a(),
    ]


def _covariances(process: Process, n: int) -> Floats:
    return np.asarray(process.variance * toeplitz(process.autocorrelation(np.arange(n))))


def _relative_mean(m: int, process: Process, n: int) -> float:
    moments = exact.moments(OBM(m), process, n)
    return moments.mean / moments.target


def _unbiased_for_independent_data() -> Claim:
    ratios = [_relative_mean(m, IID(), 50) for m in range(1, 50)]
    return Claim.judged(
        "Sections 2.1 and 2.3",
        "For the mean of independent data, the estimator is unbiased at every batch size.",
        [bool(np.allclose(ratios, 1, rtol=1e-9))],
        f"For $n = 50$ and every $m$, its exact mean is {min(ratios):.6f} to {max(ratios):.6f} "
        "times the truth.",
    )


def _noise_vanishes() -> Claim:
    process, m = AR1(0.9), 20
    short, long = (n**2 * exact.moments(OBM(m), process, n).variance for n in (2000, 20_000))
    return Claim.judged(
        "Section 2.2",
        r"For a fixed batch size, the variance of $n\hat V$ falls like $1/n$.",
        [abs(short / long / 10 - 1) < 0.05],
        f"For the mean of AR(1) with φ = 0.9 and $m = {m}$, ten times the data divides it by "
        f"{short / long:.1f}. The bias stays: the mean is "
        f"{_relative_mean(m, process, 20_000):.2f} times the truth.",
    )


def _assumptions_hold_in_the_limit() -> Claim:
    sigma = _covariances(AR1(0.5), 1600)

    def scaled_variance(m: int) -> float:
        """m Var(S²) for m normal observations."""
        centred = sigma[:m, :m] - sigma[:m, :m].mean(axis=0)
        return float(m * 2 * np.sum(centred * centred.T) / (m - 1) ** 2)

    means = [m * AR1(0.5).variance_of_mean(m) / AR1(0.5).variance_of_mean(1600) for m in (4, 400)]
    ratios = [
        (means[0] / 1600, means[1] / 1600),
        tuple(scaled_variance(m) / scaled_variance(1600) for m in (4, 400)),
    ]
    return Claim.judged(
        "Section 2.3",
        "For classical estimators, Assumption 2 fails in short batches and holds in long ones.",
        [abs(short - 1) > 0.1 and abs(long - 1) < 0.02 for short, long in ratios],
        r"For AR(1) with φ = 0.5 and $n = 1600$, the ratio of $m\operatorname{Var}(\hat\theta_j)$ "
        r"to $n\operatorname{Var}(\hat\theta)$ goes from "
        f"{ratios[0][0]:.2f} at $m = 4$ to {ratios[0][1]:.2f} at $m = 400$ for the mean, and from "
        f"{ratios[1][0]:.2f} to {ratios[1][1]:.2f} for $S^2$.",
    )


def _ends_have_half_the_error() -> Claim:
    n, m = 1000, 50
    sigma = _covariances(AR1(0.5), n)
    first, middle = (
        sigma[j : j + m].sum() - sigma[j : j + m, j : j + m].sum() for j in (0, n // 2)
    )
    return Claim.judged(
        "Section 2.3",
        "A batch is also correlated with the observations around it, half as much at either end "
        "of the run as in the middle.",
        [abs(first / middle - 0.5) < 0.01],
        f"For AR(1) with φ = 0.5, the first batch's covariance with the rest of the run is "
        f"{first / middle:.2f} times a middle batch's. The sentence is damaged in our copy, and "
        "this is our reading of it.",
    )


def _bias_of_sample_variance() -> Claim:
    process, n = AR1(0.5), 10
    truth = np.trace((np.eye(n) - 1 / n) @ _covariances(process, n)) / (n - 1)
    general = n * (process.variance - process.variance_of_mean(n)) / (n - 1)
    h = np.arange(1, n)
    printed, repaired = (
        1 - 2 / n * np.sum((n - h) / (n - 1) * process.autocorrelation(lags)) for lags in (h - 1, h)
    )
    return Claim.judged(
        "Section 3",
        "The mean of $S^2$ is given by David's general formula, and for stationary data by a sum "
        r"over $\operatorname{corr}(Y_1, Y_h)$.",
        [math.isclose(general, truth), math.isclose(printed, truth)],
        f"For ten observations of AR(1) with φ = 0.5 the mean is {truth:.3f}, and the general "
        f"formula gives {general:.3f}. The sum gives {printed:.3f} as it reads in our copy, and "
        f"{repaired:.3f} with $Y_{{1+h}}$ for $Y_h$. The scan may be the cause.",
    )


def _obv_from_raw_sums(y: NDArray[Any], m: int) -> float:
    """Equation (3-2) from running totals of y and its square, in the precision of y."""
    n, b = len(y), len(y) - m + 1
    first, second = (np.insert(np.cumsum(x), 0, 0) for x in (y, y * y))

    def variances(size: int) -> Any:
        sums, squares = first[size:] - first[:-size], second[size:] - second[:-size]
        return (squares - sums * sums / size) / (size - 1)

    each, whole = variances(m), variances(n)[0]
    total = np.sum(each * each) - whole * (2 * np.sum(each) - b * whole)
    return float(total) * m / ((n - m) * b)


def _one_pass_formula() -> Claim:
    y, m = IID().sample(4000, rng=1), 100
    errors = [
        abs(_obv_from_raw_sums(data, m) / OBV(m)(y) - 1)
        for data in (y, (y + 1e3).astype(np.float32), y + 1e8)
    ]
    none, single, double = (
        "over 9" if error < 1e-9 else "none" if error > 1 else "some" for error in errors
    )
    return Claim.judged(
        "Section 3 and Appendix A",
        "Equation (3-2), computed from running totals, gives the OBV estimate in one pass.",
        [error < 1e-9 for error in errors],
        f"The algebra is right, but digits cancel. Correct digits for data of variance 1: {none} "
        f"at mean 0 in double precision; {double} at mean $10^8$; {single} at mean 1,000 in "
        "single precision, which the subroutine uses.",
    )


def _definition_of_quantile() -> Claim:
    die, q = np.arange(1, 7), 0.4
    quantile = int(die[quantile_rank(q, len(die)) - 1])
    reached = np.arange(1, 7) / 6
    return Claim.judged(
        "Section 4",
        r"The quantile is the smallest $y$ with $P(Y \le y) = q$, and its rank $\lceil qn\rceil$ "
        "is the smallest integer at or below $qn$.",
        [bool(np.isclose(reached, q).any()), quantile <= q * len(die)],
        f"For a die and $q = {q}$ no $y$ gives equality. The quantile is {quantile}, the smallest "
        rf"$y$ with $P(Y \le y) \ge q$, and its rank is the smallest integer at or above "
        f"{q * len(die):.1f}. Both are slips of wording, and the scan may be the cause of the "
        "first.",
    )


def _select_is_linear() -> Claim:
    y, lengths = IID().sample(16_000, rng=2), (2000, 16_000)
    selecting = [comparisons(partial(select, n // 2), y[:n]) / n for n in lengths]
    sorting = [comparisons(sorted, y[:n]) / n for n in lengths]
    return Claim.judged(
        "Section 4",
        "SELECT takes $O(n)$ time, and so beats sorting.",
        [selecting[1] < 1.1 * selecting[0], selecting[1] < sorting[1]],
        f"From $n = 2000$ to 16,000, its comparisons per observation go from {selecting[0]:.1f} "
        f"to {selecting[1]:.1f}, and those of sorting from {sorting[0]:.0f} to {sorting[1]:.0f}.",
    )


def _b_beats_a() -> Claim:
    y = IID().sample(600, rng=3)
    a, b = (
        [comparisons(partial(algorithm, m=m, q=0.5), y) / len(y) for m in (8, 64)]
        for algorithm in (algorithm_a, algorithm_b)
    )
    return Claim.judged(
        "Section 4",
        r"Algorithm A takes $O(n\log n + nm\log m)$ time, and Algorithm B only $O(n\log m)$.",
        [a[1] > 8 * a[0], b[1] < 2 * b[0], b[1] < a[1]],
        f"From $m = 8$ to 64, comparisons per observation go from {a[0]:.0f} to {a[1]:.0f} for A, "
        f"and from {b[0]:.0f} to {b[1]:.0f} for B.",
    )
