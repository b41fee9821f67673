"""Goldsman and Schmeiser (1997), Computational Efficiency of Batching Methods. It has no tables."""

import math
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from batchmeans import asymptotic, exact, montecarlo
from batchmeans._checks import Floats
from batchmeans.batch_statistics import OBQ, OBV
from batchmeans.estimators import NBM, OBM, Area
from batchmeans.processes import AR1, IID, Process
from batchmeans.published.comparison import Claim, Table

PAPER = "Goldsman and Schmeiser (1997)"
TABLES: tuple[Table, ...] = ()

_Family = Callable[[int], Callable[[Floats], Any]]
_GRAND: _Family = partial(OBV, centre="grand")


def claims() -> list[Claim]:
    """Verdicts on what the paper says in words and formulas."""
    return [
        _sample_variance_has_least_mse(),
        _grand_centring_is_better(),
        _scale_of_the_formulas(),
        _storage(),
        _overlap_saves_a_third(),
        _full_overlap_is_best(),
        _area_converges_slowly(),
        _guideline_for_obm(),
        _optimal_batch_size(),
        _difference_gives_gamma1(),
        _cube_root_growth(),
        _link_to_the_squares(),
    ]


def _variance_of_s2(process: Process, n: int) -> float:
    return n**2 * exact.moments(NBM(1), process, n).variance  # NBM(1) is S²/n


def _simulated_mse(
    family: _Family, sizes: Sequence[int], process: Process, n: int, truth: float, runs: int
) -> montecarlo.Study:
    """The relative mse at each batch size. Equal arguments give every family the same runs."""

    def squared_errors(y: Floats) -> Floats:
        return np.stack([(family(m)(y) / truth - 1) ** 2 for m in sizes], axis=-1)

    return montecarlo.run(squared_errors, process, n, runs, rng=1)


def _best_size(sizes: Sequence[int], study: montecarlo.Study) -> float:
    """The lowest point of a parabola through the least mse and its neighbours, on log scales."""
    i = int(np.clip(study.mean.argmin(), 1, len(sizes) - 2))
    a, b, _ = np.polyfit(np.log(sizes[i - 1 : i + 2]), np.log(study.mean[i - 1 : i + 2]), 2)
    return math.exp(-b / (2 * a))


def _sample_variance_has_least_mse() -> Claim:
    def mse(process: Process, n: int, factor: float = 1) -> float:
        moments = exact.moments(factor * n * NBM(1), process, n)
        return (moments.mean - process.variance) ** 2 + moments.variance

    process, n = AR1(0.9), 100
    unbiased = process.variance / (n * exact.moments(NBM(1), process, n).mean)
    corrected = mse(process, n, unbiased) / mse(process, n)
    shrunk = mse(IID(), n, (n - 1) / (n + 1)) / mse(IID(), n)
    return Claim.judged(
        "Section 1.1",
        "$S^2$ is consistent for $R_0$, and has a smaller mse than other quadratic forms.",
        [mse(process, 100 * n) < mse(process, n) / 50, corrected > 1, shrunk > 1],
        f"For {n} observations of AR(1) with φ = 0.9, removing its bias multiplies the mse by "
        f"{corrected:.2f}. It does not beat every form: for independent normal data the divisor "
        f"$n + 1$ multiplies the mse by {shrunk:.2f}. The paper does not say which it means.",
    )


def _grand_centring_is_better() -> Claim:
    def least(family: _Family, phi: float) -> tuple[float, float]:
        truth = _variance_of_s2(AR1(phi), 2000)
        study = _simulated_mse(family, (8, 12, 16, 24, 32), AR1(phi), 2000, truth, runs=500)
        return study.mean.min(), study.standard_error[study.mean.argmin()]

    results = [(least(_GRAND, phi), least(OBV, phi)) for phi in (0.5, -0.9)]
    texts = ["{:.3f} ± {:.3f} against {:.3f} ± {:.3f}".format(*a, *b) for a, b in results]
    return Claim.judged(
        "Section 1.4",
        "A batch variance is better centred on the grand mean than on the batch's own.",
        [grand[0] < batch[0] for grand, batch in results],
        "For AR(1) with $n = 2000$, OBV's least mse, relative to the square of the truth, is "
        f"{texts[0]} at φ = 0.5, but {texts[1]} at φ = −0.9. Both centrings see the same runs.",
    )


def _scale_of_the_formulas() -> Claim:
    y, m = AR1(0.5).sample(1000, rng=1), 50
    printed = [
        m * y.reshape(-1, m).mean(axis=1).var(ddof=1) / NBM(m)(y),
        np.mean(Area(m).deviations(y) ** 2) / Area(m)(y),
    ]
    return Claim.judged(
        "Sections 3.1 and 3.3",
        r"The NBM and area formulas estimate $\operatorname{Var}(\bar Y)$, as the OBM one does.",
        [math.isclose(ratio, 1) for ratio in printed],
        f"As they read in our copy, for $n = {len(y)}$ they give {printed[0]:.0f} and "
        rf"{printed[1]:.0f} times that estimate: they estimate $n\operatorname{{Var}}(\bar Y)$. "
        "The scan may have lost a divisor $n$.",
    )


def _storage() -> Claim:
    def extra_bytes(estimator: Callable[[Floats], Any], y: Floats) -> int:
        tracing = tracemalloc.is_tracing()
        tracemalloc.start()
        tracemalloc.reset_peak()
        try:
            before = tracemalloc.get_traced_memory()[0]
            estimator(y)
            return tracemalloc.get_traced_memory()[1] - before
        finally:
            if not tracing:
                tracemalloc.stop()

    y, half = IID().sample(800_000, rng=1), 400_000
    estimators: list[Callable[[Floats], Any]] = [NBM(100), Area(100), OBM(100), OBV(100)]
    growth = [round((extra_bytes(e, y) - extra_bytes(e, y[:half])) / half) for e in estimators]
    return Claim.judged(
        "Sections 3 and 6",
        "For a known batch size, the storage of NBM, OBM, OBV and the area estimator does not "
        "grow with $n$.",
        [each == 0 for each in growth],
        f"From $n$ = {half:,} to {len(y):,}, the library's versions take {max(growth)} more bytes "
        "for each further observation.",
    )


def _overlap_saves_a_third() -> Claim:
    process, n = AR1(0.9), 100_000
    obm, nbm = (exact.moments(family(250), process, n) for family in (OBM, NBM))
    variance = 1 - obm.variance / nbm.variance
    mse = 1 - asymptotic.minimal_mse(OBM(1), process, n) / asymptotic.minimal_mse(
        NBM(1), process, n
    )
    return Claim.judged(
        "Section 3.2",
        "OBM has about the bias of NBM, and a variance, and hence an mse, about a third smaller.",
        [abs(obm.bias / nbm.bias - 1) < 0.05, *(abs(x - 1 / 3) < 0.05 for x in (variance, mse))],
        f"For AR(1) with φ = 0.9, $n = 10^5$ and $m = 250$, the bias is {obm.bias / nbm.bias:.2f} "
        f"times NBM's and the variance {variance:.0%} smaller. The mse falls that much only if "
        f"the bias is negligible: at the optimal batch sizes it is {mse:.0%} smaller.",
    )


def _full_overlap_is_best() -> Claim:
    full, *others = (
        exact.moments(OBM(60, shift), AR1(0.5), 12_000).mse for shift in (1, 15, 30, 60, 90)
    )
    return Claim.judged(
        "Section 3.2",
        "OBM is statistically more efficient than partially overlapping or spaced batches.",
        [full < other for other in others],
        "For AR(1) with φ = 0.5, $n$ = 12,000 and $m = 60$, shifts of 15, 30, 60 and 90 multiply "
        f"the exact mse by {', '.join(f'{other / full:.2f}' for other in others)}.",
    )


def _area_converges_slowly() -> Claim:
    area, nbm = (exact.moments(family(200), AR1(0.9), 20_000).bias for family in (Area, NBM))
    return Claim.judged(
        "Section 3.3",
        "The area estimator approaches its limiting behaviour slowly.",
        [area / nbm > 2],
        f"For AR(1) with φ = 0.9 and $m = 200$, its exact bias is {area / nbm:.1f} times NBM's.",
    )


def _guideline_for_obm() -> Claim:
    def batches(ratio: int) -> float:
        """The number of NBM batches that gives the variance of OBM with n/m = ratio."""
        moments = exact.moments(OBM(100), IID(), 100 * ratio)
        return 2 * moments.mean**2 / moments.variance + 1

    few, many = batches(7), batches(20)
    return Claim.judged(
        "Section 4",
        "OBM batches of $n/7$ to $n/20$ correspond to 10 to 30 nonoverlapping batches.",
        [abs(few - 10) < 1, abs(many - 30) < 1],
        f"On independent normal data they have the variance of {few:.1f} and {many:.1f} batches.",
    )


def _optimal_batch_size() -> Claim:
    process, n = AR1(0.9), 10_000
    best = min(range(40, 200, 5), key=lambda m: exact.moments(OBM(m), process, n).mse)
    printed = asymptotic.batch_size_for_tau(OBM(1), math.sqrt(process.tau), n)
    squared = asymptotic.optimal_batch_size(OBM(1), process, n)
    return Claim.judged(
        "Section 4",
        r"The optimal batch size is $(2n\,(c_b^2/c_v)\,\gamma_1/\gamma_0)^{1/3} + 1$.",
        [abs(printed / best - 1) < 0.1],
        f"For OBM on AR(1) with φ = 0.9 and $n = 10^4$ this gives {printed:.0f}, and the exact mse "
        rf"is least near {best}. With $\gamma_1/\gamma_0$ squared it gives {squared:.0f}. The scan "
        "may have lost the exponents.",
    )


def _difference_gives_gamma1() -> Claim:
    process, n, m = AR1(0.5), 100_000, 20
    short, long = (exact.moments(OBM(size), process, n).mean for size in (m, m + 1))
    scaled = n * m * (m + 1) * (long - short) / process.variance
    return Claim.judged(
        "Section 5",
        r"The difference of OBM at batch sizes $m + 1$ and $m$, scaled, estimates $\gamma_1$.",
        [abs(scaled / process.gamma1 - 1) < 0.01],
        f"For AR(1) with φ = 0.5 and $m = {m}$, the exact mean of the difference, times "
        rf"$nm(m+1)/R_0$, is {scaled:.2f}, and $\gamma_1$ is {process.gamma1:.2f}.",
    )


def _cube_root_growth() -> Claim:
    process = AR1(0.5)
    c = np.arcsin(process.autocorrelation(np.arange(-50, 51))).sum()  # the limit of n Var(median)

    def best(n: int, sizes: Sequence[int], runs: int) -> float:
        study = _simulated_mse(partial(OBQ, q=0.5), sizes, process, n, c / n, runs)
        return _best_size(sizes, study)

    short, long = best(250, (5, 9, 17), 1000), best(16_000, (17, 35, 71), 100)
    power = math.log(long / short, 64)
    return Claim.judged(
        "Section 6",
        "For statistics other than the mean, the optimal batch size grows like $n^{1/3}$.",
        [1 / 4 < power < 5 / 12],
        f"For the median of AR(1) with φ = 0.5, simulation puts it near {short:.0f} at $n = 250$. "
        f"At 16,000 it gives {long:.0f}, which rests on few runs and may be off by several. That "
        f"is a power of about {power:.1f}.",
    )


def _link_to_the_squares() -> Claim:
    process, n, sizes = AR1(0.5), 8000, (8, 16, 32, 64)
    truth = _variance_of_s2(process, n)
    grand, batch = (
        _best_size(sizes, _simulated_mse(family, sizes, process, n, truth, runs=150))
        for family in (_GRAND, OBV)
    )
    predicted = asymptotic.optimal_batch_size(OBM(1), AR1(process.phi**2), n)
    return Claim.judged(
        "Section 6",
        "OBV's optimal batch size is close to OBM's for the squared process.",
        [2 / 3 < best / predicted < 3 / 2 for best in (grand, batch)],
        f"For AR(1) with φ = 0.5 and $n = {n}$ the squares give {predicted:.0f}. Simulation puts "
        f"the best size near {grand:.0f} when batches are centred on the grand mean, but near "
        f"{batch:.0f} when each is centred on its own.",
    )
