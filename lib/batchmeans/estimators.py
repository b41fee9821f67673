"""Estimators of the variance of a sample mean. Each is a quadratic form in the data."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from batchmeans import _blocks, _checks, weights
from batchmeans._blocks import Series, batch_count, batch_sums, batches, sum_of_squares
from batchmeans._checks import Floats

__all__ = ["NBM", "OBM", "Area", "Combination", "Estimator", "lc_mse", "lc_var"]

_LARGEST_MATRIX = 10_000


class Estimator(ABC):
    r"""An estimator :math:`\hat V = Y'QY` of :math:`\operatorname{Var}(\bar Y)`.

    Call it on data, with time along the last axis; leading axes are separate series.
    Multiply estimators by numbers and add them to form a :class:`~batchmeans.Combination`.

    >>> (0.5 * NBM(2) + 0.5 * OBM(1))([0, 2, 4, 6])
    2.833...
    """

    __array_ufunc__ = None  # so that a NumPy number times an estimator comes to __rmul__

    @property
    @abstractmethod
    def terms(self) -> tuple[tuple[float, _Batching], ...]:
        """The pairs (coefficient, single estimator) that add up to this estimator."""

    def __call__(self, y: ArrayLike) -> Any:
        """The estimate, in O(n) time: a float, or an array with one entry for each series."""
        series = Series(y)
        return sum(c * series.checked(part._estimate(series)) for c, part in self.terms)

    def quadratic_form(self, n: int) -> Floats:
        """The symmetric n × n matrix Q for which the estimate is ``y @ Q @ y``."""
        n = _checks.integer("n", n)
        if n > _LARGEST_MATRIX:
            raise ValueError(f"n must be at most {_LARGEST_MATRIX} for an n × n matrix, not {n}")
        form = np.zeros((n, n))
        for c, part in self.terms:
            factor = part.deviations(np.eye(n))
            form += c * part._layout(n).scale * (factor @ factor.T)
        return form

    @property
    def c_b(self) -> float | None:
        r"""The bias constant, with which the bias is about :math:`-c_b \gamma_1 R_0 / (nm)`.

        In a combination m is the largest batch size. The constant is None if the coefficients
        do not add up to 1, for then the bias does not vanish.
        """
        if not math.isclose(sum(c for c, _ in self.terms), 1):
            return None
        m = max(part.m for _, part in self.terms)
        total = sum(c * part._bias_constant() * m / part.m for c, part in self.terms)
        return 0.0 if abs(total) < 1e-10 else total

    @property
    def c_v(self) -> float | None:
        r"""The variance constant, with which the variance is about :math:`c_v \sigma^4 m / n^3`.

        In a combination m is the largest batch size. The constant is None, for unknown, if an
        area estimator is combined with one that cuts the data into other batches.
        """
        total = 0.0
        for c, first in self.terms:
            for d, second in self.terms:
                covariance = _limiting_covariance(first, second)
                if covariance is None:
                    return None
                total += c * d * covariance
        return total / max(part.m for _, part in self.terms)

    def __mul__(self, factor: float) -> Combination:
        if not isinstance(factor, numbers.Real):
            return NotImplemented
        return Combination([(factor, self)])

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Combination:
        return self * (1 / divisor)

    def __neg__(self) -> Combination:
        return self * -1

    def __add__(self, other: Estimator) -> Combination:
        if not isinstance(other, Estimator):
            return NotImplemented
        return Combination([(1, self), (1, other)])

    def __sub__(self, other: Estimator) -> Combination:
        return self + -other


class _Layout(NamedTuple):
    """Where an estimator's batches lie in n observations, and how their squares are scaled."""

    step: int
    size: int  # the number of batches
    span: int  # the data are centred on the mean of this many observations
    scale: float


@dataclass(frozen=True)
class _Batching(Estimator):
    """A scaled sum of squares, with one weighted sum of the centred data for each batch."""

    m: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", _checks.integer("the batch size m", self.m))

    @property
    def terms(self) -> tuple[tuple[float, _Batching], ...]:
        return ((1.0, self),)

    def deviations(self, y: ArrayLike) -> Floats:
        """The quantities that are squared: batch means less the mean, or the batches' areas."""
        series = Series(y)
        centre = self._centre(series)
        return self._batch_values(series.offsets(0, series.n) - centre)

    def _estimate(self, series: Series) -> Floats:
        layout = self._layout(series.n)
        centre = self._centre(series) * self._window.sum()

        def squares(block: Floats) -> Floats:
            values = self._batch_values(block)
            values -= centre
            return sum_of_squares(values)

        return layout.scale * series.sum_over_batches(squares, self.m, layout.step)

    def _centre(self, series: Series) -> Floats:
        span = self._layout(series.n).span
        unused = series.offsets(span, series.n) - series.mean_offset[..., None]
        return np.asarray(series.mean_offset - unused.sum(axis=-1) / span)[..., None]

    @abstractmethod
    def _layout(self, n: int) -> _Layout: ...

    @property
    def _step(self) -> int:
        return self.m

    @cached_property
    def _window(self) -> Floats:
        """The weight of each observation in a batch."""
        return np.full(self.m, 1 / self.m)

    def _batch_values(self, z: Floats) -> Floats:
        sums = batch_sums(z, self.m, self._step)
        sums *= 1 / self.m
        return sums

    def _bias_constant(self) -> float:
        return 1.0


@dataclass(frozen=True)
class NBM(_Batching):
    r"""Nonoverlapping batch means (Goldsman and Schmeiser 1997, section 3.1).

    .. math:: \hat V = \frac{m}{n(b-1)} \sum_{j=1}^{b} (\bar Y_j - \bar Y)^2,
              \qquad b = \lfloor n/m \rfloor.

    If m does not divide n, only the first bm observations are used, also for :math:`\bar Y`.
    The result still estimates the variance of the mean of all n.

    >>> NBM(2)([0, 2, 4, 6])
    4.0
    """

    def _layout(self, n: int) -> _Layout:
        _checks.fits("NBM", self.m, n, 2 * self.m, n // 2)
        b = n // self.m
        return _Layout(self.m, b, b * self.m, self.m / (n * (b - 1)))


@dataclass(frozen=True)
class OBM(_Batching):
    r"""Overlapping batch means (Yeh and Schmeiser 2015, equation 5), at any spacing.

    .. math:: \hat V = \frac{m}{n-m}\,\frac1b \sum_{j=1}^{b} (\bar Y_j - \bar Y)^2,
              \qquad b = \lfloor (n-m)/\mathrm{shift} \rfloor + 1.

    A batch starts every ``shift`` observations: 1 is full overlap, m/4 is 75% overlap, and more
    than m leaves gaps. :math:`\bar Y` is the mean of all n observations, which makes the
    estimator exactly unbiased on independent data. For ``shift=1``, ``c_v`` is its limit, 4/3.

    >>> round(OBM(2)([0, 2, 4, 6]), 4)
    2.6667
    >>> OBM(100, shift=50).c_v
    1.5
    """

    shift: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "shift", _checks.integer("shift", self.shift))

    @property
    def _step(self) -> int:
        return self.shift

    def _layout(self, n: int) -> _Layout:
        _checks.fits("OBM", self.m, n, self.m + 1, n - 1)
        b = batch_count(n, self.m, self.shift)
        return _Layout(self.shift, b, n, self.m / ((n - self.m) * b))

    def _estimate(self, series: Series) -> Floats:
        m, scale = self.m, self._layout(series.n).scale
        if self.shift > 1 or m == 1:
            return super()._estimate(series)

        def squares(start: int, stop: int) -> Floats:
            # The mean cancels from the change between two batches, so only the first is centred.
            y = series.values[..., start:stop]
            first = series.offsets(start, start + m).sum(axis=-1) - m * series.mean_offset
            changes = _blocks.subtract(y[..., m:], y[..., :-m])
            return _blocks.squares_of_running_total(first, changes)

        return scale / m**2 * _blocks.sum_over_blocks(squares, series.n, m, 1)


@dataclass(frozen=True, repr=False)
class Area(_Batching):
    r"""The weighted area of a standardized time series (Chiu, Goldsman and Song 2007, 2.3).

    .. math:: \hat V = \frac{1}{nb} \sum_{j=1}^{b} A_j^2, \qquad
              A_j = \frac{1}{m^{3/2}} \sum_{k=1}^{m} f(k/m)\, k\, (\bar Y_j - \bar Y_{j,k}),

    where :math:`\bar Y_{j,k}` is the mean of the first k observations of batch j. ``weight`` is
    the function f, of any scale: it is multiplied by the constant that makes the area of a
    Brownian bridge have variance 1. Observations after the last whole batch are not used.

    >>> round(Area(2)([0, 2, 4, 6]), 4)
    0.375
    >>> round(Area(100).c_b, 9)
    3.0
    """

    weight: weights.Weight = weights.constant

    def __post_init__(self) -> None:
        object.__setattr__(self, "m", _checks.integer("the batch size m of Area", self.m, 2))
        if not callable(self.weight):
            raise TypeError(f"weight must be a function on [0, 1], not {self.weight!r}")

    def __repr__(self) -> str:
        if self.weight is weights.constant:
            return f"Area(m={self.m})"
        return f"Area(m={self.m}, weight={getattr(self.weight, '__name__', self.weight)})"

    def _layout(self, n: int) -> _Layout:
        _checks.fits("Area", self.m, n, self.m, n if n > 1 else 0)
        b = n // self.m
        return _Layout(self.m, b, b * self.m, 1 / (n * b))

    @cached_property
    def _profile(self) -> tuple[Floats, float]:
        return weights.profile(self.weight)

    @cached_property
    def _window(self) -> Floats:
        t = np.arange(1, self.m + 1) / self.m
        f = self._profile[1] * weights.evaluate(self.weight, t)
        window = (f @ t - np.cumsum(f[::-1])[::-1]) / self.m**1.5
        if np.abs(window).max() < 1e-12 / self.m:
            raise ValueError(f"weight is zero at every k/m for m = {self.m}; use a larger m")
        return np.asarray(window)

    def _batch_values(self, z: Floats) -> Floats:
        return np.asarray(np.einsum("...i,i->...", batches(z, self.m, self.m), self._window))

    def _bias_constant(self) -> float:
        g = self._profile[0]
        return float(g[0] ** 2 + g[-1] ** 2) / 2


class Combination(Estimator):
    r"""A linear combination :math:`\sum_i c_i \hat V_i` (Chiu, Goldsman and Song 2007, 2.4).

    With a negative coefficient the estimate itself can be negative, and is returned as it is.

    >>> Combination([(2, OBM(20)), (-1, OBM(10))])
    2*OBM(m=20, shift=1) - 1*OBM(m=10, shift=1)
    >>> _.c_b
    0.0
    """

    def __init__(self, terms: Iterable[tuple[float, Estimator]]) -> None:
        merged: dict[_Batching, float] = {}
        for factor, estimator in terms:
            factor = _checks.real("a coefficient", factor)
            for c, part in check_estimator(estimator).terms:
                merged[part] = merged.get(part, 0.0) + factor * c
        if not merged:
            raise ValueError("terms is empty; give at least one (coefficient, estimator) pair")
        self._terms = tuple((c, part) for part, c in merged.items())

    @property
    def terms(self) -> tuple[tuple[float, _Batching], ...]:
        return self._terms

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Combination) and set(self.terms) == set(other.terms)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    def __repr__(self) -> str:
        return " + ".join(f"{c:g}*{part!r}" for c, part in self.terms).replace("+ -", "- ")


def lc_var(m: int) -> Combination:
    """LC-var, the mix of NBM and area with least variance (Yeh and Schmeiser 2001): half of each.

    >>> lc_var(100)
    0.5*NBM(m=100) + 0.5*Area(m=100)
    """
    return NBM(m) / 2 + Area(m) / 2


def lc_mse(m: int) -> Combination:
    """LC-mse, the mix with least mse (Yeh and Schmeiser 2001): 2/3 of NBM and 1/3 of area.

    >>> round(lc_mse(100).c_v, 4)
    1.1111
    """
    return 2 / 3 * NBM(m) + 1 / 3 * Area(m)


def check_estimator(estimator: object) -> Estimator:
    """Return ``estimator`` if it is a quadratic form in the data."""
    if not isinstance(estimator, Estimator):
        raise TypeError(
            f"estimator must be NBM(m), OBM(m), Area(m) or a combination of them, not {estimator!r}"
        )
    return estimator


def _limiting_covariance(first: _Batching, second: _Batching) -> float | None:
    """The limit of n³ Cov(first, second) / σ⁴, from the overlaps of their batches."""
    if isinstance(first, Area) or isinstance(second, Area):
        if (first.m, first._step) != (second.m, second._step):
            return None
        if isinstance(first, Area) and isinstance(second, Area):
            return 2 * first.m * weights.inner_product(first._profile[0], second._profile[0]) ** 2
        return 0.0  # a Brownian bridge is independent of its batch's mean
    short, long = sorted((first.m, second.m))
    if any(isinstance(part, OBM) and part.shift == 1 for part in (first, second)):
        return 2 * short * (1 - short / (3 * long))
    spacing = math.gcd(first._step, second._step)
    offsets = spacing * np.arange(-(second.m // spacing), first.m // spacing + 1)
    overlaps = np.minimum(first.m, offsets + second.m) - np.maximum(0, offsets)
    return 2 * spacing * float(np.sum(overlaps.astype(float) ** 2)) / (short * long)
