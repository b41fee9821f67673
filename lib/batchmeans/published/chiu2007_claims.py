"""Verdicts on the batch sizes and the prose of Chiu, Goldsman and Song (2007)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from batchmeans import bias_aware, exact
from batchmeans.estimators import NBM, Area
from batchmeans.processes import AR1
from batchmeans.published import chiu2007_study as study
from batchmeans.published.chiu2007_study import BOUND, FAMILIES, Design, designs, value
from batchmeans.published.comparison import Claim, Row

_CLOSE = 1.05  # batch sizes count as optimal if they come within 5% of the optimum


def verdicts(printed: Mapping[int, Sequence[Row]]) -> list[Claim]:
    """Every verdict, given the rows of each table by its number."""
    return [
        _equation_6(),
        _theorem_1(),
        _trends(),
        _numbered_steps(),
        _hazard(),
        _table_1_sizes(),
        _table_2_sizes(),
        _price_of_the_bound(),
        _table_3_bound(),
        _table_3_sizes(),
        _mse_against_table_1(printed[3], printed[1]),
        _ranges([*printed[4], *printed[5]]),
        _conclusion(),
    ]


def optimal_size(design: Design, table: int) -> Design:
    """The design with the batch size that Table 1 or 2 asks for, by exact search."""
    if table == 1:  # the asymptotic optima are under 80
        return min(_sizes(design, range(10, 101)), key=lambda d: value(d, "mse"))
    allowed = (d for d in _sizes(design, range(10, 201)) if value(d, "bias") < BOUND)
    return min(allowed, key=lambda d: value(d, "variance"))


def printed_steps(passes: Callable[[int, int], bool], m: int, n: int) -> tuple[int, int] | None:
    """Where the numbered steps of section 3.2 end, if they name a pair at all.

    ``passes(m, k)`` says whether the pair meets the bound.
    """
    tenths, m_changed, r_changed, best_m, best_tenths = 5, False, False, 0, 0
    while m < n and m * tenths >= 10:
        passed = passes(m, m * tenths // 10)
        if passed and not r_changed:  # 3.1.1
            best_m, m, m_changed = m, m // 2, True
        elif passed or (m_changed and not r_changed):  # 3.1.2
            best_tenths, tenths, r_changed = tenths, tenths - 1, True
        elif not m_changed:  # 3.2.1
            m, m_changed = 2 * m, True
        else:  # 3.2.2
            return (best_m, best_m * best_tenths // 10) if best_m else None
    return None


def _sizes(design: Design, sizes: range) -> list[Design]:
    return [replace(design, sizes=(m,)) for m in sizes]


def _lines(table: int, cut: bool = False) -> list[Design]:
    return [replace(d, cut=cut) for d in designs(table).values()]


def _ar1_settings() -> list[tuple[str, int, str]]:
    return [key for key in designs(3) if key[0] == "AR(1)"]


def _equation_6() -> Claim:
    process, m, n = AR1(0.5), 1000, 100_000
    ramp = Area(m, weight=lambda t: t)  # normalized, f(t) = √45 t
    formula = 45 * ((1 / 2 - 1 / 6) ** 2 + (1 / 6) ** 2) / 2
    found = -exact.moments(ramp, process, n).bias * n * m / process.gamma1
    return Claim.judged(
        "Equation (6)",
        "The area estimator's first-order bias follows from two integrals of its weight function.",
        [abs(found / formula - 1) < 0.01],
        f"For a weight proportional to $t$ the formula gives $c_b = {formula:.3f}$, and the exact "
        f"bias at $m = {m}$ gives {found:.2f}.",
    )


def _theorem_1() -> Claim:
    process, n = AR1(0.5), 201 * 100 * 5
    left = [
        abs(
            exact.moments(2 * family(201) - family(100), process, n).bias
            / exact.moments(family(201), process, n).bias
        )
        for family in FAMILIES.values()
    ]
    return Claim.judged(
        "Theorem 1",
        r"Combining batch sizes $m$ and $\lfloor rm \rfloor$ removes the first-order bias.",
        [share < 0.05 for share in left],
        f"At (201, 100) at most {max(left):.0%} of the bias is left. Rounding $rm$ down leaves a "
        f"part that fades as $m$ grows: $c_b = {(2 * NBM(15) - NBM(7)).c_b:.2f}$ for NBM at "
        "(15, 7).",
    )


def _trends() -> Claim:
    def rises(quantity: str, pairs: list[tuple[int, int]]) -> list[bool]:
        lines = ([Design("AR(1)", 2048, name, pair) for pair in pairs] for name in FAMILIES)
        return [bool(np.all(np.diff([value(d, quantity) for d in line]) > 0)) for line in lines]

    in_m, in_r = [(8, 4), (16, 8), (32, 16), (64, 32)], [(64, 64 * t // 10) for t in range(1, 6)]
    checks = rises("bias", in_m[::-1]) + rises("variance", in_m) + rises("variance", in_r)
    return Claim.judged(
        "Section 3.2",
        "A combination's bias tends to fall with $m$, and its variance to rise with $m$ and $r$.",
        checks,
        f"For AR(1) at $n = 2048$, {sum(checks)} of these {len(checks)} trends (three for each "
        "estimator) hold at every step of the search, from $m = 8$ to 64.",
    )


def _numbered_steps() -> Claim:
    literal = repaired = 0
    for key in _ar1_settings():
        name, n, family = key

        def passes(m: int, k: int, key: tuple[str, int, str] = key) -> bool:
            return value(Design(*key, (m, k)), "bias") < BOUND

        found = bias_aware.search(FAMILIES[family], study.process(name, n), n, BOUND, start=32)
        literal += printed_steps(passes, 32, n) == designs(3)[key].sizes
        repaired += found.batch_sizes == designs(3)[key].sizes
    return Claim.judged(
        "Section 3.2",
        "The numbered steps carry out the search that the text describes.",
        [literal >= repaired],
        "They double $m$ at most once, and lower $r$ at an $m$ that has just failed. From "
        f"$m = 32$ they give {literal} of the nine AR(1) pairs of Table 3, and the search in the "
        f"text gives {repaired}. The authors' program seems to have followed the text.",
    )


def _hazard() -> Claim:
    biases = [value(d, "bias") for d in _lines(1)]
    ratios = [value(d, "bias") ** 2 / value(d, "variance") for d in _lines(1)]
    return Claim.judged(
        "Section 4",
        "At the mse-optimal batch size, squared bias and variance are within a factor of ten, and "
        "every bias is over the bound of 0.1.",
        [min(biases) > BOUND, min(ratios) > 0.1, max(ratios) < 10],
        f"The biases run from {min(biases):.2f} to {max(biases):.2f}, and the ratio from "
        f"{min(ratios):.1f} to {max(ratios):.1f}.",
    )


def _table_1_sizes() -> Claim:
    def losses(cut: bool) -> list[float]:
        return [value(d, "mse") / value(optimal_size(d, 1), "mse") for d in _lines(1, cut)]

    whole, cut = losses(cut=False), losses(cut=True)
    return Claim.judged(
        "Table 1",
        "The batch sizes minimise the mse (we allow 5%).",
        [loss < _CLOSE for loss in whole],
        f"By the paper's formulas {sum(loss < _CLOSE for loss in whole)} of the {len(whole)} "
        f"legible sizes do, and the worst loses {max(whole) - 1:.0%}. On a cut run the worst loses "
        f"{max(cut) - 1:.0%}, and {sum(loss < 1 + 1e-9 for loss in cut)} are the exact optimum.",
    )


def _table_2_sizes() -> Claim:
    met = [value(d, "bias") < BOUND for d in _lines(2)]
    least = [
        value(d, "variance") < _CLOSE * value(optimal_size(d, 2), "variance") for d in _lines(2)
    ]
    whole = [d for d in _lines(2) if d.family != "OBM"]
    jumps = sum(d.n // d.sizes[0] < d.n // (d.sizes[0] - 1) for d in whole)
    found = sum(optimal_size(d, 2).sizes == d.sizes for d in _lines(2, True) if d.family != "OBM")
    return Claim.judged(
        "Table 2",
        "The batch sizes meet the bound with the least variance (we allow 5%).",
        [a and b for a, b in zip(met, least, strict=True)],
        f"By the paper's formulas {sum(met)} of {len(met)} meet the bound, and the largest bias is "
        f"{max(value(d, 'bias') for d in _lines(2)):.2f}. Of the {len(whole)} sizes for NBM and "
        f"the area estimator, {jumps} come just after a batch is lost, where cutting the run "
        f"helps most, and {found} are the exact optimum for a cut run.",
    )


def _price_of_the_bound() -> Claim:
    def growth(quantity: str) -> list[float]:
        best = ((optimal_size(d, 2), optimal_size(d, 1)) for d in _lines(2))
        return [value(bound, quantity) / value(free, quantity) for bound, free in best]

    variance, mse = growth("variance"), growth("mse")
    return Claim.judged(
        "Section 4",
        "With one batch size, meeting the bound raises the variance and the mse.",
        [ratio > 1 for ratio in variance + mse],
        f"At the exact optima the variance grows {min(variance):.1f} to {max(variance):.1f} "
        f"times, and the mse {min(mse):.2f} to {max(mse):.2f} times.",
    )


def _table_3_bound() -> Claim:
    over = [d for d in _lines(3) if value(d, "bias") >= BOUND]
    return Claim.judged(
        "Table 3",
        "Every combination meets the bound.",
        [d not in over for d in _lines(3)],
        f"By the paper's formulas {len(over)} of the {len(_lines(3))} legible ones miss it "
        f"({', '.join(sorted({d.family for d in over}))} only), and the largest bias is "
        f"{max(value(d, 'bias') for d in _lines(3)):.2f}.",
    )


def _table_3_sizes() -> Claim:
    lines = [(designs(3)[key], study.best_pair(*key)) for key in _ar1_settings()]
    excess = [value(d, "variance") / best.variance for d, best in lines if value(d, "bias") < BOUND]
    return Claim.judged(
        "Table 3",
        "The pairs of batch sizes have the least variance under the bound (we allow 5%).",
        [ratio < _CLOSE for ratio in excess],
        f"That is true of {sum(ratio < _CLOSE for ratio in excess)} of the {len(excess)} AR(1) "
        "pairs that meet the bound. Exhaustive search lowers the variance by "
        f"up to {1 - 1 / max(excess):.0%}, which strengthens the paper's case.",
    )


def _mse_against_table_1(table_3: Sequence[Row], table_1: Sequence[Row]) -> Claim:
    as_printed = sum(
        float(pair["printed"]) < float(single["printed"])
        for pair, single in zip(table_3, table_1, strict=True)
        if pair["quantity"] == "mse" and pair["printed"]
    )
    lower = [value(d, "mse") < value(designs(1)[key], "mse") for key, d in designs(3).items()]
    return Claim.judged(
        "Section 4",
        "Almost all the combinations have a smaller mse than the best single batch size.",
        lower,
        f"{sum(lower)} of the {len(lower)} legible ones do ({as_printed} by the printed numbers).",
    )


def _ranges(reductions: Sequence[Row]) -> Claim:
    said = {
        ("variance", "AR(1)"): (20, 50),
        ("variance", "two-state"): (20, 76),
        ("mse", "AR(1)"): (17, 39),
        ("mse", "two-state"): (26, 77),
    }
    tabled: dict[tuple[str, str], list[int]] = {key: [] for key in said}
    for row in reductions:
        tabled[row["quantity"], row["process"]].append(int(row["printed"].removesuffix("%")))
    checks = [(min(tabled[key]), max(tabled[key])) == said[key] for key in said]
    last = tabled["mse", "two-state"]
    return Claim.judged(
        "Section 4",
        "The variance falls by 20-50% for AR(1) and 20-76% for the two-state chain, and the mse by "
        "17-39% and 26-77%.",
        checks,
        f"{sum(checks)} of the 4 ranges are those of Tables 4 and 5. For the two-state chain, "
        f"Table 5 runs from {min(last)}% to {max(last)}%.",
    )


def _conclusion() -> Claim:
    def savings(quantity: str) -> list[float]:
        return [
            1 - getattr(study.best_pair(*key), quantity) / value(optimal_size(d, 2), quantity)
            for key, d in designs(2).items()
        ]

    variance, mse = savings("variance"), savings("mse")
    return Claim.judged(
        "Sections 4 and 5",
        "Under a bound on the bias, a combination beats a single batch size in variance and mse.",
        [saving > 0 for saving in variance + mse],
        f"In all {len(mse)} settings, with both sides at their exact optimum, the variance falls "
        f"by {min(variance):.0%} to {max(variance):.0%} and the mse by {min(mse):.0%} to "
        f"{max(mse):.0%}.",
    )
