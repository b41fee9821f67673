"""The statistics that ``analyze`` estimates. Each behaves like the mean of a derived series."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from batchmeans import _checks, _diagnostics
from batchmeans._blocks import Series, centres, sum_of_squares
from batchmeans._checks import Floats
from batchmeans.batch_statistics import quantile_rank
from batchmeans.result import SkewedEnds, _Ends

STATISTICS = ("mean", "variance", "quantile")


class Data:
    """Checked runs, held in a ``unit`` in which even their eighth powers fit in a float."""

    def __init__(self, runs: list[NDArray[Any]], names: list[str]) -> None:
        self.runs, self.n = runs, sum(map(len, runs))
        self.starts, ranges = zip(*map(_diagnostics.start_and_rest, runs), strict=True)
        self.low, self.high = float(np.min(ranges)), float(np.max(ranges))  # past the first tenth
        size = float(np.abs([*ranges, *(start.early for start in self.starts)]).max())
        if not math.isfinite(size):
            for run, name in zip(runs, names, strict=True):
                _checks.finite(run, name)
        self.unit = 1.0 if size == 0 or 1e-15 < size < 1e20 else 2.0 ** (math.frexp(size)[1] - 1)
        self.series = [Series(run if self.unit == 1 else run / self.unit) for run in runs]
        self.mean = float(self.series[0].origin[0]) + centres(self.series)[0]
        self.changes = count_changes(runs)
        self.constant = self.changes == 0 and len({run[0] for run in runs}) == 1


class Mean:
    """The mean, and the pattern for the other statistics."""

    name, applied_to = "mean", ""

    def __init__(self, data: Data) -> None:
        self.data, self.series, self.unit = data, data.series, data.unit
        self.estimate = data.mean * data.unit

    def precision(self, error: float, skewness: float) -> tuple[float, _Ends]:
        """The standard error and the interval, given those of the derived series' mean."""
        return error * self.unit, SkewedEnds(self.estimate, error * self.unit, skewness)

    def warnings(self, cells: list[Floats], effective_size: float, error: float) -> list[str]:
        """What may be wrong with this statistic in particular."""
        rare = _diagnostics.too_rare(self.data.changes, self.data.n) or _diagnostics.dominated(
            cells
        )
        return rare + _diagnostics.too_regular(self.data.n, effective_size)


class Variance(Mean):
    """The sample variance S², which is the mean of the squared deviations times n/(n - 1)."""

    name, applied_to = "variance", ", on the squared deviations"

    def __init__(self, data: Data) -> None:
        self.data = data
        pairs = zip(data.series, centres(data.series), strict=True)
        self.series = [Series((run.offsets(0, run.n) - centre) ** 2) for run, centre in pairs]
        self.unit = data.unit * data.unit * (data.n / (data.n - 1))
        average = float(self.series[0].origin[0]) + centres(self.series)[0]
        self.estimate = average * self.unit if average else 0.0
        if average and not 1e-300 < self.estimate < 1e305:
            raise ValueError(
                f"the values are near {data.unit:.0e} in size, so their variance does not fit in "
                "a float; rescale them"
            )
        if not average:
            self.unit = 1.0

    def precision(self, error: float, skewness: float) -> tuple[float, _Ends]:
        return error * self.unit, _NonnegativeEnds(self.estimate, error * self.unit, skewness)


class Quantile(Mean):
    """The ⌈qn⌉-th smallest value. Its error is that of the fraction of values up to it."""

    applied_to = ", on the indicators of the values up to the quantile"

    def __init__(self, data: Data, q: float) -> None:
        self.data, self.q, self.name = data, q, f"{q}-quantile"
        self.ordered = np.concatenate(data.runs).astype(float)
        self.ordered.sort()
        self.rank = quantile_rank(q, data.n) - 1
        self.estimate = float(self.ordered[self.rank])
        # If the quantile is the largest value, every value is up to it: count those below.
        below = np.less if self.estimate == self.ordered[-1] else np.less_equal
        self.series = [Series(below(run, self.estimate)) for run in data.runs]

    def precision(self, error: float, skewness: float) -> tuple[float, _Ends]:
        ends = _RankEnds(self.ordered, self.rank, error * self.data.n)
        low, high = ends(2)
        return high / 4 - low / 4, ends

    def warnings(self, cells: list[Floats], effective_size: float, error: float) -> list[str]:
        n, tied = self.data.n, int(np.count_nonzero(self.ordered == self.estimate))
        crossings = count_changes([run.values for run in self.series])
        tail = _diagnostics.thin_tail(self.q, n, effective_size, crossings)
        return _diagnostics.heavy_tie(tied, n, error) or tail


def of(data: Data, statistic: str, q: float | None) -> Mean:
    """The statistic of that name."""
    if q is not None:
        return Quantile(data, q)
    return Variance(data) if statistic == "variance" else Mean(data)


def variance(series: list[Series]) -> float:
    """The sample variance of all the runs together."""

    def squares(run: Series, centre: float) -> float:
        return float(run.sum_over_batches(lambda z: sum_of_squares(np.subtract(z, centre, out=z))))

    return sum(map(squares, series, centres(series))) / (sum(run.n for run in series) - 1)


def count_changes(runs: list[NDArray[Any]]) -> int:
    """How often a value differs from the one before. Counting may stop once that is often."""
    count = 0
    for stop in (1000, None):
        count = sum(int(np.count_nonzero(run[:stop][1:] != run[:stop][:-1])) for run in runs)
        if count >= _diagnostics.FEWEST_CHANGES:
            break
    return count


class _NonnegativeEnds(SkewedEnds):
    def __call__(self, t: float) -> tuple[float, float]:
        low, high = super().__call__(t)
        return max(0.0, low), high


@dataclass(frozen=True)
class _RankEnds:
    """An interval between two order statistics, t standard errors of the rank apart each way."""

    ordered: Floats
    rank: int
    rank_error: float

    def __call__(self, t: float) -> tuple[float, float]:
        reach = math.ceil(min(t * self.rank_error, len(self.ordered)))
        low, high = self.ordered.take([self.rank - reach, self.rank + reach], mode="clip")
        return float(low), float(high)
