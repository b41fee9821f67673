"""A standard error for a run whose length is not known in advance, without storing the run."""

import copy
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from batchmeans import _checks, _diagnostics
from batchmeans._automatic import shape_of_mean
from batchmeans._blocks import batch_sums, sum_of_squares
from batchmeans._checks import Floats
from batchmeans._picture import Picture
from batchmeans.estimators import OBM, Estimator
from batchmeans.result import Result, SkewedEnds

__all__ = ["Stream"]

_BUFFER = 2**14
_OVERLAP = 4  # a batch of size m starts every m/4 observations
_TRACE = 1024
_FEWEST_BATCHES = 8


class Stream:
    r"""The mean of a series and its standard error, updated as the observations arrive.

    For each batch size m = 1, 2, 4, ... it keeps the sums that OBM with 75% overlap needs. That
    takes O(n) time and O(log n) memory. A result combines two of these sizes as
    :math:`2\hat V(m) - \hat V(m/2)`, which cancels the first-order bias (Chiu, Goldsman and Song
    2007), at the smallest m beyond which the estimates have settled. This answers the open problem
    of Goldsman and Schmeiser (1997). How the input is cut into chunks makes no difference.

    >>> from batchmeans import AR1
    >>> stream = Stream()
    >>> for chunk in AR1(0.5).sample(30_000, rng=1).reshape(30, 1000):
    ...     stream.update(chunk)
    >>> stream.n, round(stream.result().standard_error, 2)
    (30000, 0.01)
    """

    def __init__(self) -> None:
        # Observations reach the sums in blocks of one fixed size, whatever the chunks were.
        self._buffer, self._waiting = np.zeros(_BUFFER), 0
        self._sums = _Sums()

    @property
    def n(self) -> int:
        """The number of observations so far."""
        return self._sums.n + self._waiting

    def update(self, values: ArrayLike) -> None:
        """Add one number or a chunk of them. A chunk that is rejected changes nothing."""
        if isinstance(values, float) and math.isfinite(values) and self._waiting < _BUFFER - 1:
            self._buffer[self._waiting] = values  # the common case, at a tenth of the cost
            self._waiting += 1
            return
        chunk = _checks.chunk(values)
        while len(chunk):
            piece, chunk = chunk[: _BUFFER - self._waiting], chunk[_BUFFER - self._waiting :]
            self._buffer[self._waiting : self._waiting + len(piece)] = piece
            self._waiting += len(piece)
            if self._waiting == _BUFFER:
                self._sums.add(self._buffer)
                self._waiting = 0

    def result(self) -> Result:
        """The result for the observations so far. More can be added afterwards."""
        n = self.n
        if n < 2:
            raise ValueError(f"a standard error needs at least 2 observations; the stream has {n}")
        sums = copy.deepcopy(self._sums)
        if self._waiting:
            sums.add(self._buffer[: self._waiting])
        curve = sums.obm_curve()
        m = _settled_batch_size(curve, n)
        estimator: Estimator = _obm(m)
        variance, method, warnings = curve[m], f"OBM with batches of {m:,}", []
        if m > 1 and 2 * curve[m] - curve[m // 2] >= curve[m] / 2:
            estimator, variance = 2 * _obm(m) - _obm(m // 2), 2 * curve[m] - curve[m // 2]
            method = f"2 × {method}, less OBM with batches of {m // 2:,}"
        elif m > 1 and sums.changes:
            warnings.append(
                "The combination that cancels the bias came out negative or nearly so. The result "
                "falls back on plain OBM, which may overstate the error. A longer run will help."
            )

        size = n * curve[1] / variance if variance else math.inf if sums.changes else n
        cells = sums.trace - sums.trace.mean()
        skewness, excess = shape_of_mean([cells], n / size / sums.trace_cell)
        dof = min(2 / (float(estimator.c_v or 0) * m / (n - m) + excess), n - 1)
        if sums.changes:
            warnings += _diagnostics.wild_start(sums.start, sums.low, sums.high)
            warnings += _diagnostics.trend([cells]) + _diagnostics.too_rare(sums.changes, n)
            warnings += _diagnostics.too_short(n, size) + _diagnostics.too_regular(n, size)
        else:
            warnings.append(_diagnostics.CONSTANT)

        unit = 2.0**sums.exponent
        mean, error = (sums.origin + sums.mean) * unit, math.sqrt(variance) * unit
        trace = (sums.origin + sums.trace) * unit
        return Result(
            statistic="mean",
            estimate=mean,
            standard_error=error,
            n=n,
            batch_size=m,
            effective_sample_size=float(size),
            degrees_of_freedom=float(dof),
            warmup=0,
            warnings=tuple(warnings),
            method=method,
            estimator=estimator,
            _ends=SkewedEnds(mean, error, skewness),
            _picture=Picture([trace], sums.trace_cell, [cells], sums.trace_cell, unit, curve),
        )


@dataclass
class _Level:
    """The batches of one size."""

    m: int
    count: int = 0
    total: float = 0.0  # of the batch sums
    squares: float = 0.0
    recent: Floats = field(default_factory=lambda: np.zeros(0))  # those still without a partner

    def add(self, sums: Floats) -> Floats:
        """Take new batch sums, and return those of twice the size that they complete."""
        self.count += len(sums)
        self.total += float(sums.sum())
        self.squares += float(sum_of_squares(sums))
        # A batch joins the one that starts where it ends. From size 4 on, every second pair is
        # enough to keep the overlap at 75%.
        apart, step = min(self.m, _OVERLAP), 2 if self.m >= _OVERLAP else 1
        sums = np.concatenate([self.recent, sums])
        doubled = sums[:-apart:step] + sums[apart::step]
        self.recent = sums[step * len(doubled) :].copy()
        return doubled


class _Sums:
    """All that is kept of the data, which are held as y / 2**exponent - origin."""

    def __init__(self) -> None:
        self.n, self.exponent, self.origin = 0, -1022, 0.0
        self.levels = [_Level(1)]
        # For the warnings and the figure:
        self.trace, self.trace_cell, self._unfinished = np.zeros(0), 1, 0.0
        self.start = _diagnostics.Start((0, 0), (0, 0), 0)
        self.low, self.high = math.inf, -math.inf
        self.changes, self._last = 0, 0.0

    @property
    def mean(self) -> float:
        return self.levels[0].total / self.n

    def add(self, y: Floats) -> None:
        low, high = float(y.min()), float(y.max())
        self._watch(y, low, high)
        self._rescale(math.frexp(max(-low, high, 1e-307))[1] - 1)
        z = y * 2.0**-self.exponent
        if self.n == 0:
            self.origin = float(np.median(z))
        z -= self.origin
        self._extend_trace(z)
        self.n += len(z)
        for level in self.levels:  # the list grows as the loop reaches its end
            z = level.add(z)
            if not len(z):
                break
            if level is self.levels[-1]:
                self.levels.append(_Level(2 * level.m))

    def obm_curve(self) -> dict[int, float]:
        """OBM's estimate for each batch size that leaves enough batches."""
        curve = {}
        for level in self.levels:
            if level.m == 1 or level.m * _FEWEST_BATCHES <= self.n:
                centre = level.m * self.mean
                squares = level.squares - 2 * centre * level.total + level.count * centre**2
                scale = _obm(level.m)._layout(self.n).scale
                curve[level.m] = scale * max(0.0, squares) / level.m**2
        return curve

    def _rescale(self, exponent: int) -> None:
        """Keep the held values below 2 in size, so that their squares fit in a float."""
        if exponent > self.exponent:
            factor = math.ldexp(1, self.exponent - exponent)
            self.exponent = exponent
            self.origin *= factor
            self.trace *= factor
            self._unfinished *= factor
            for level in self.levels:
                level.total *= factor
                level.squares *= factor**2
                level.recent *= factor

    def _extend_trace(self, z: Floats) -> None:
        """Keep the run as at most _TRACE cell means, doubling the cells when they run out."""
        while (self.n + len(z)) // self.trace_cell > _TRACE:
            pairs = len(self.trace) // 2
            self._unfinished += self.trace_cell * float(self.trace[2 * pairs :].sum())
            self.trace = self.trace[: 2 * pairs].reshape(pairs, 2).mean(axis=1)
            self.trace_cell *= 2
        # Cells and blocks are powers of two, so a block holds whole cells or is part of one.
        cell = self.trace_cell
        if cell <= len(z):
            self.trace = np.concatenate([self.trace, batch_sums(z, cell, cell) / cell])
            return
        self._unfinished += float(z.sum())
        if (self.n + len(z)) % cell == 0:
            self.trace, self._unfinished = np.append(self.trace, self._unfinished / cell), 0.0

    def _watch(self, y: Floats, low: float, high: float) -> None:
        if self.n == 0:
            self.start = _diagnostics.Start.of(y)
            low, high = float(y[self.start.length :].min()), float(y[self.start.length :].max())
            self._last = float(y[0])
        self.low, self.high = min(self.low, low), max(self.high, high)
        if self.changes < _diagnostics.FEWEST_CHANGES:
            self.changes += int(np.count_nonzero(y[1:] != y[:-1]) + (y[0] != self._last))
            self._last = float(y[-1])


def _obm(m: int) -> OBM:
    return OBM(m, max(1, m // _OVERLAP))


def _settled_batch_size(curve: dict[int, float], n: int) -> int:
    """The smallest batch size at which the estimate has stopped changing, or else the largest."""
    sizes = [m for m in curve if m > 1 and 8 * m**3 >= n]  # m grows with n, for consistency

    def settled(m: int) -> bool:
        # The correction is about τ/m of the estimate. What bias remains is of the order of its
        # square, and should be small beside the combination's relative standard deviation.
        correction = curve[m] - curve[m // 2]
        combined, noise = curve[m] + correction, math.sqrt(8 / 3 * m / n)
        if abs(correction) > min(0.2, math.sqrt(noise) / 2) * combined:
            return False
        return all(fits(k, combined - correction * m / k, k / m) for k in sizes if k > m)

    def fits(k: int, expected: float, ratio: float) -> bool:
        # A slow component or a cycle shows only in larger batches. The further we look, the more a
        # false alarm would cost, so the stronger the evidence must be. OBM's cube root is close
        # to normal, with this relative variance.
        variance = 4 / 3 * k / (n - k) / 9
        miss = curve[k] ** (1 / 3) - (1 - variance) * expected ** (1 / 3)
        return bool(miss**2 <= (4 + 3 * math.log(ratio)) * variance * expected ** (2 / 3))

    return next(filter(settled, sizes), max(curve))
