"""Passes over a long series in cache-sized blocks, keeping its digits and little memory."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from batchmeans import _checks
from batchmeans._checks import Floats

BLOCK = 2**16
"""Observations handled at a time: few enough to stay in the processor's cache."""

_BLOCKS_PER_THREAD = 8
_MOST_THREADS = 4


class Series:
    """Observations measured from the first one, so that a large mean costs no digits.

    Time runs along the last axis. Construction makes one pass, which finds the mean and
    rejects values that are not finite.
    """

    def __init__(self, y: ArrayLike, name: str = "y") -> None:
        self.values = _checks.observations(y, name)
        self.name = name
        self.n: int = self.values.shape[-1]
        self.origin = self.values[..., :1]
        self.mean_offset = self.sum_over_batches(lambda z: z.sum(axis=-1)) / self.n
        if not np.isfinite(self.mean_offset).all():
            _checks.finite(self.values, name)
            raise self._out_of_range("large")

    @classmethod
    def single(cls, y: ArrayLike, name: str = "y") -> "Series":
        """The same, for input that must be one series."""
        series = cls(y, name)
        if series.values.ndim != 1:
            raise ValueError(
                f"{name} must be one series, not an array of shape {series.values.shape}; "
                "pass one series at a time"
            )
        return series

    def offsets(self, start: int, stop: int) -> Floats:
        """Observations ``start`` to ``stop``, less the first observation, in a new array."""
        return subtract(self.values[..., start:stop], self.origin)

    def sum_over_batches(
        self, function: Callable[[Floats], Any], m: int = 1, step: int = 1
    ) -> Floats:
        """Add up ``function(offsets)`` over blocks that together hold each batch once."""
        return sum_over_blocks(
            lambda start, stop: function(self.offsets(start, stop)), self.n, m, step
        )

    def checked(self, estimate: Floats, power: int = 2) -> Any:
        """Return an estimate in units of y**power, unless it left the range of a float."""
        if not np.isfinite(estimate).all():
            raise self._out_of_range("large")
        vanished = np.abs(estimate) < np.finfo(float).tiny
        if vanished.any():
            spread = self.values.max(axis=-1).astype(float) - self.values.min(axis=-1)
            if np.any(vanished & (spread > 0) & (spread < 1e-280 ** (1 / power))):
                raise self._out_of_range("small")
        return float(estimate) if np.ndim(estimate) == 0 else estimate

    def _out_of_range(self, size: str) -> ValueError:
        return ValueError(
            f"the values of {self.name} are too {size}: the result does not fit in a float. "
            "Rescale them, or use analyze, which does"
        )


def subtract(values: NDArray[Any], origin: NDArray[Any]) -> Floats:
    """``values - origin`` as floats, rounded only after the subtraction."""
    if values.dtype == origin.dtype and values.dtype.kind in "iu" and values.itemsize == 8:
        # A float holds 53 bits, and the integer difference could wrap: take it in two halves.
        high = np.subtract(values >> 32, origin >> 32, dtype=float)
        low = np.subtract(values & 0xFFFFFFFF, origin & 0xFFFFFFFF, dtype=float)
        return np.asarray(high * 2.0**32 + low)
    return np.asarray(
        np.subtract(values, origin, dtype=np.result_type(values, origin, float)), float
    )


def batch_count(n: int, m: int, step: int) -> int:
    """How many batches of size m, one starting every ``step``, fit in n observations."""
    return (n - m) // step + 1


def sum_over_blocks(function: Callable[[int, int], Any], n: int, m: int, step: int) -> Floats:
    """Add up ``function(start, stop)`` over stretches that together hold each batch once.

    Long series are shared among threads, since NumPy releases the interpreter's lock. The parts
    are added in order, so the number of threads never changes the result.
    """
    count = batch_count(n, m, step)
    per_block = max(1, max(BLOCK, 4 * (m - step)) // step)

    def share(firsts: range) -> Any:
        total = 0.0
        with np.errstate(over="ignore", invalid="ignore"):  # the callers check the total
            for first in firsts:
                last = min(first + per_block, count) - 1
                total = total + function(first * step, last * step + m)
        return total

    firsts = range(0, count, per_block)
    if len(firsts) < 2 * _BLOCKS_PER_THREAD:
        return np.asarray(share(firsts))
    size = math.ceil(len(firsts) / _MOST_THREADS)
    shares = [firsts[i : i + size] for i in range(0, len(firsts), size)]
    with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
        return np.asarray(sum(pool.map(share, shares)))


def centres(runs: Sequence[Series]) -> list[float]:
    """The common mean of several series, as an offset from each one's first observation."""
    gaps = [float(subtract(run.origin, runs[0].origin)[0]) for run in runs]
    means = [gap + float(run.mean_offset) for gap, run in zip(gaps, runs, strict=True)]
    common = float(np.average(means, weights=[run.n for run in runs]))
    return [common - gap for gap in gaps]


def cell_means(runs: Sequence[Series], cell: int) -> list[Floats]:
    """Each series' means of whole groups of ``cell`` observations, less the common mean."""

    def of(run: Series, centre: float) -> Floats:
        means = np.empty(run.n // cell)

        def fill(start: int, stop: int) -> float:
            means[start // cell : stop // cell] = batch_sums(run.offsets(start, stop), cell, cell)
            return 0.0

        sum_over_blocks(fill, run.n, cell, cell)
        return means / cell - centre

    return [of(run, centre) for run, centre in zip(runs, centres(runs), strict=True)]


def batches(z: NDArray[Any], m: int, step: int) -> NDArray[Any]:
    """A read-only view with one batch in each row."""
    return sliding_window_view(z, m, axis=-1)[..., ::step, :]


def batch_sums(z: Floats, m: int, step: int = 1) -> Floats:
    """The sum of each batch, in a new array and in time that does not grow with m."""
    if m == 1:
        return z[..., ::step].copy()
    if step >= m:
        return np.asarray(np.einsum("...i->...", batches(z, m, step)))
    group = math.gcd(m, step)
    if group > 1:
        return batch_sums(batch_sums(z, group, group), m // group, step // group)
    # Each sum is the one before, plus the value that enters, less the value that leaves.
    count = z.shape[-1] - m + 1
    changes = np.empty((*z.shape[:-1], count))
    changes[..., 0] = z[..., :m].sum(axis=-1)
    np.subtract(z[..., m:], z[..., :-m], out=changes[..., 1:])
    return _running_total(changes)[..., ::step]


def _running_total(x: Floats) -> Floats:
    """``np.cumsum`` at twice the speed.

    Each addition must wait for the last. Stepping two places at a time gives two independent
    chains, and these advance together as the real and imaginary parts of complex numbers.
    """
    count = x.shape[-1]
    pairs = np.empty((*x.shape[:-1], count + count % 2))
    pairs[..., 0], pairs[..., count:] = x[..., 0], 0
    np.add(x[..., 1:], x[..., :-1], out=pairs[..., 1:count])
    return np.cumsum(pairs.view(complex), axis=-1).view(float)[..., :count]


def sum_of_squares(z: Floats) -> Floats:
    """The sum of squares along the last axis, with no temporary array."""
    return np.asarray(np.einsum("...i,...i->...", z, z))
