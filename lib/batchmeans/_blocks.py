"""Passes over a long series in cache-sized blocks, keeping its digits and little memory."""

import math
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from batchmeans import _checks
from batchmeans._checks import Floats

BLOCK = 2**17
"""Observations handled at a time: few enough to stay in the processor's cache."""

_DOT = 2**13  # a longer dot product would make the linear algebra library start its own threads
_SHARES = 16
_MOST_THREADS = 4
_WORTH_THREADS = 0.005  # seconds for one share; a quicker pass is over before threads pay

# The GNU C library hands freed memory back to the system until it has seen one large array come
# and go. Without this one, every block's temporary arrays are fetched afresh, at several times the
# cost of the arithmetic.
np.empty(16 * BLOCK)


class OutOfRange(ValueError):
    """Finite values whose sums or squares do not fit in a float."""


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
        self.mean_offset = self._total() / self.n
        if not np.isfinite(self.mean_offset).all():
            _checks.finite(self.values, name)
            raise self._out_of_range("large")

    def _total(self) -> Floats:
        return self.sum_over_batches(lambda z: np.einsum("...i->...", z))

    def require_one(self) -> None:
        """Raise unless this is a single series."""
        if self.values.ndim != 1:
            raise ValueError(
                f"{self.name} must be one series, not an array of shape {self.values.shape}; "
                "pass one series at a time"
            )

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

    def _out_of_range(self, size: str) -> OutOfRange:
        return OutOfRange(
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

    Slow passes are shared among threads, since NumPy releases the interpreter's lock. The parts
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
    if len(firsts) < _SHARES:
        return np.asarray(share(firsts))
    size = math.ceil(len(firsts) / _SHARES)
    shares = [firsts[i : i + size] for i in range(0, len(firsts), size)]
    began = time.perf_counter()
    total = share(shares.pop(0))
    if time.perf_counter() - began < _WORTH_THREADS:
        return np.asarray(sum(map(share, shares), total))
    with ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1)) as pool:
        return np.asarray(sum(pool.map(share, shares), total))


def batches(z: NDArray[Any], m: int, step: int) -> NDArray[Any]:
    """A view with one batch in each row."""
    if step == m:
        count = z.shape[-1] // m
        return z[..., : count * m].reshape(*z.shape[:-1], count, m)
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
    return running_total(z[..., :m].sum(axis=-1), z[..., m:] - z[..., :-m])[..., ::step]


def running_total(first: Floats, changes: Floats) -> Floats:
    """``first``, and then its value after each change: ``np.cumsum`` at twice the speed.

    Each addition must wait for the last. Stepping two places at a time gives two independent
    chains, and these advance together as the real and imaginary parts of complex numbers.
    """
    count = changes.shape[-1] + 1
    pairs = np.empty((*changes.shape[:-1], count + count % 2))
    pairs[..., 0], pairs[..., count:] = first, 0
    pairs[..., 1] = first + changes[..., :1].sum(axis=-1)
    np.add(changes[..., 1:], changes[..., :-1], out=pairs[..., 2:count])
    np.cumsum(pairs.view(complex), axis=-1, out=pairs.view(complex))
    return pairs[..., :count]


def squares_of_running_total(first: Floats, changes: Floats) -> Floats:
    """The sum of the squares of ``running_total(first, changes)``, in two thirds of the time.

    Their order does not matter, so only every eighth total needs the slow chain of additions. The
    seven after it are found for all the groups of eight at once.
    """
    groups = changes.shape[-1] // 8
    rows = batches(changes, 8, 8).swapaxes(-1, -2).copy()  # row j has change j of each group
    for j in range(1, 8):
        rows[..., j, :] += rows[..., j - 1, :]
    starts = running_total(first, rows[..., -1, :])
    rows += starts[..., None, :-1]
    rest = starts[..., -1:] + np.cumsum(changes[..., 8 * groups :], axis=-1)
    return np.asarray(first**2 + sum_of_squares(rows).sum(axis=-1) + sum_of_squares(rest))


def sum_of_squares(z: Floats) -> Floats:
    """The sum of squares along the last axis, with no temporary array."""
    if z.shape[-1] <= _DOT:
        return np.asarray(np.einsum("...i,...i->...", z, z))
    pieces = batches(z, _DOT, _DOT)
    rest = z[..., pieces.shape[-2] * _DOT :]
    return np.asarray(np.vecdot(pieces, pieces).sum(axis=-1) + sum_of_squares(rest))
