"""Stationary test processes whose true mean and autocorrelations are known."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # its slow submodules load on first use
from numpy.typing import ArrayLike
from scipy import linalg, special

from batchmeans import _checks
from batchmeans._checks import Floats, Seed

__all__ = ["AR1", "ARMA", "IID", "MM1", "Process", "TwoState"]


class Process(ABC):
    r"""A stationary process with known second-order properties.

    A subclass sets the attributes, and implements ``_autocorrelations(n)`` for lags 0 to n − 1
    and ``_sample(shape, rng)``.

    Attributes
    ----------
    mean
        The true mean, μ.
    variance
        The variance of one observation, R₀.
    gamma0
        :math:`\gamma_0 = 1 + 2\sum_{h \ge 1} \rho_h`.
    gamma1
        :math:`\gamma_1 = 2\sum_{h \ge 1} h\rho_h`.
    gaussian
        Whether the observations are jointly normal.

    Examples
    --------
    >>> round(AR1(0.9).variance_of_mean(2000), 6)
    0.009455
    """

    mean: float
    variance: float
    gamma0: float
    gamma1: float
    gaussian: bool = False

    @property
    def sigma2(self) -> float:
        r"""The variance parameter :math:`\sigma^2 = \gamma_0 R_0`, the limit of n Var(Ȳ)."""
        return self.gamma0 * self.variance

    @property
    def tau(self) -> float:
        r"""The centre of gravity of the autocorrelations, :math:`\tau = \gamma_1/\gamma_0`."""
        if self.gamma0 <= 0:
            raise ValueError(f"{self!r} has γ₀ = 0, so its centre of gravity is not defined")
        return self.gamma1 / self.gamma0

    def autocorrelation(self, lags: ArrayLike) -> Any:
        r""":math:`\rho_h` at one lag, or at each of an array of lags."""
        h = np.asarray(lags)
        if h.dtype.kind not in "iu":
            raise TypeError(f"lags must be integers, not {lags!r}")
        h = np.abs(h)
        rho = self._autocorrelations(int(h.max(initial=0)) + 1)[h]
        return float(rho) if h.ndim == 0 else rho

    def variance_of_mean(self, n: int) -> float:
        r""":math:`\operatorname{Var}(\bar Y) = (R_0/n)\,[1 + 2\sum_{h<n} (1 - h/n)\rho_h]`."""
        n = _checks.integer("n", n)
        rho = self._autocorrelations(min(n, 4096))
        while len(rho) < n and np.abs(rho[len(rho) // 2 :]).max() > 1e-18:
            rho = self._autocorrelations(min(n, 4 * len(rho)))  # later lags still matter
        taper = 1 - np.arange(len(rho)) / n
        return self.variance * float(2 * (taper @ rho) - 1) / n

    def sample(self, n: int, rng: Seed = None, *, runs: int | None = None) -> Floats:
        """n observations that start in steady state; with ``runs``, that many independent rows."""
        leading = () if runs is None else (_checks.integer("runs", runs),)
        return self._sample((*leading, _checks.integer("n", n)), np.random.default_rng(rng))

    @abstractmethod
    def _autocorrelations(self, n: int) -> Floats: ...

    @abstractmethod
    def _sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats: ...


class ARMA(Process):
    r"""A Gaussian autoregressive moving average, scaled to the given mean and variance.

    .. math:: Y_i - \mu = \sum_j \mathrm{ar}_j\,(Y_{i-j} - \mu) + \varepsilon_i
              + \sum_j \mathrm{ma}_j\,\varepsilon_{i-j}

    >>> ARMA(ma=[1]).autocorrelation([0, 1, 2])
    array([1. , 0.5, 0. ])
    """

    gaussian = True

    def __init__(
        self,
        ar: Sequence[float] = (),
        ma: Sequence[float] = (),
        mean: float = 0.0,
        variance: float = 1.0,
    ) -> None:
        self.ar, self.ma = _checks.coefficients("ar", ar), _checks.coefficients("ma", ma)
        self.mean = _checks.real("mean", mean)
        self.variance = _checks.real("variance", variance, low=0)
        order = max(len(self.ar), len(self.ma), 1)
        self._a = np.r_[1.0, -np.array(self.ar), np.zeros(order - len(self.ar))]
        self._b = np.r_[1.0, self.ma, np.zeros(order - len(self.ma))]
        if np.abs(np.roots(self._a)).max() >= 1 - 1e-12:
            raise ValueError(
                f"ar = {self.ar} is not stationary: the roots of 1 - ar[0] z - ar[1] z² - ... "
                "must lie outside the unit circle"
            )
        # The filter's state x obeys x' = move @ x + noise·ε, and its output is x[0] + ε.
        move = np.eye(order, k=1)
        move[:, 0] = -self._a[1:]
        noise = self._b[1:] - self._a[1:]
        self._state_covariance = linalg.solve_discrete_lyapunov(move, np.outer(noise, noise))
        self._gain = float(self._state_covariance[0, 0]) + 1
        self._lag_state = (move @ self._state_covariance[:, 0] + noise) / self._gain
        settle = np.eye(order) - move
        self.gamma0 = float(self._b.sum() / self._a.sum()) ** 2 / self._gain
        self.gamma1 = 2 * float(
            np.linalg.solve(settle, np.linalg.solve(settle, self._lag_state))[0]
        )

    def __repr__(self) -> str:
        return f"ARMA(ar={self.ar}, ma={self.ma}{_moments_repr(self)})"

    def _autocorrelations(self, n: int) -> Floats:
        rho, state = np.zeros(n), self._lag_state
        rho[0] = 1
        for start in range(1, n, 1024):
            piece = rho[start : start + 1024]
            piece[:], state = scipy.signal.lfilter(self._b, self._a, piece, zi=state)
            if np.abs(state).max() < 1e-100:  # the rest is zero, and slow to compute
                break
        return rho

    @cached_property
    def _state_factor(self) -> Floats:
        # The symmetric square root is unique, so a seed gives the same path on every machine.
        values, vectors = np.linalg.eigh(self._state_covariance)
        return np.asarray(vectors * np.sqrt(values.clip(0)) @ vectors.T)

    def _sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        state = rng.standard_normal((*shape[:-1], len(self._a) - 1)) @ self._state_factor
        y = rng.standard_normal(shape)
        if any(self.ar) or any(self.ma):
            y = scipy.signal.lfilter(self._b, self._a, y, zi=state)[0]
        y *= math.sqrt(self.variance / self._gain)
        y += self.mean
        return y


class AR1(ARMA):
    r"""The Gaussian first-order autoregression, with :math:`\rho_h = \phi^h`.

    >>> round(AR1(0.9).gamma0, 9), round(AR1(0.9).gamma1, 9)
    (19.0, 180.0)
    """

    def __init__(self, phi: float, mean: float = 0.0, variance: float = 1.0) -> None:
        self.phi = _checks.real("phi", phi, -1, 1)
        super().__init__([self.phi], [], mean, variance)

    def __repr__(self) -> str:
        return f"AR1({self.phi}{_moments_repr(self)})"


class IID(ARMA):
    """Independent normal observations.

    >>> IID(variance=4).variance_of_mean(100)
    0.04
    """

    def __init__(self, mean: float = 0.0, variance: float = 1.0) -> None:
        super().__init__([], [], mean, variance)

    def __repr__(self) -> str:
        return f"IID({_moments_repr(self).removeprefix(', ')})"


class TwoState(Process):
    r"""The symmetric two-state Markov chain (Chiu, Goldsman and Song 2007, section 4).

    It takes the values :math:`\mu \pm \sqrt{R_0}` and stays where it is with probability
    :math:`(1 + \rho)/2`, so :math:`\rho_h = \rho^h` as for AR(1).

    >>> sorted(set(TwoState(0.5).sample(100, rng=1).tolist()))
    [-1.0, 1.0]
    """

    def __init__(self, rho: float, mean: float = 0.0, variance: float = 1.0) -> None:
        self.rho = _checks.real("rho", rho, -1, 1)
        self._twin = twin = AR1(rho, mean, variance)
        self.mean, self.variance = twin.mean, twin.variance
        self.gamma0, self.gamma1 = twin.gamma0, twin.gamma1

    def __repr__(self) -> str:
        return f"TwoState({self.rho}{_moments_repr(self)})"

    def _autocorrelations(self, n: int) -> Floats:
        return self._twin._autocorrelations(n)

    def _sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        uniform = rng.random(shape)
        switch = uniform < (1 - self.rho) / 2
        switch[..., 0] = uniform[..., 0] < 0.5
        spread = math.sqrt(self.variance)
        high = np.logical_xor.accumulate(switch, axis=-1)
        return np.where(high, self.mean + spread, self.mean - spread)


class MM1(Process):
    r"""Successive customers' waits in an M/M/1 queue, not counting their own service.

    ``load`` is the arrival rate divided by ``service_rate``. The autocorrelations are a mixture
    of geometric sequences: :math:`\rho_h = \int_0^a t^h\,w(t)\,dt`, with density
    :math:`w(t) \propto t^{3/2}(a-t)^{1/2}(1-t)^{-3}` and
    :math:`a = 4\,\mathrm{load}/(1 + \mathrm{load})^2`.

    >>> queue = MM1(0.8)
    >>> round(queue.mean, 6), round(queue.sigma2, 6)
    (4.0, 1976.0)
    """

    def __init__(self, load: float, service_rate: float = 1.0) -> None:
        self.load = load = _checks.real("load", load, 0, 1)
        self.service_rate = _checks.real("service_rate", service_rate, low=0)
        self.mean = load / (1 - load) / self.service_rate
        self.variance = self.mean**2 * (2 - load) / load
        # The trapezoidal rule in u, with t = a / (1 + exp(-u)), is accurate to rounding.
        a, gap = 4 * load / (1 + load) ** 2, ((1 - load) / (1 + load)) ** 2
        u = np.arange(-16, 26 - math.log(gap), 0.25)
        self._decay = a * special.expit(u)
        rest = gap + a * special.expit(-u)  # 1 - t, without cancellation
        mixture = special.expit(u) ** 2.5 * special.expit(-u) ** 1.5 / rest**3
        self._mixture = mixture / mixture.sum()
        self.gamma0 = float(self._mixture @ ((1 + self._decay) / rest))
        self.gamma1 = float(self._mixture @ (2 * self._decay / rest**2))

    def __repr__(self) -> str:
        rate = "" if self.service_rate == 1 else f", service_rate={self.service_rate}"
        return f"MM1({self.load}{rate})"

    def _autocorrelations(self, n: int) -> Floats:
        rho = np.zeros(n)
        powers = self._decay ** np.arange(min(n, 512))[:, None]
        for start in range(0, n, 512):
            rho[start : start + 512] = powers[: n - start] @ (self._mixture * self._decay**start)
            if rho[start] < 1e-100:
                break
        return rho

    def _sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        # Lindley's recursion W' = max(0, W + service - gap) is a random walk less its running
        # minimum. The first customer waits with probability `load`, for an exponential time.
        steps = rng.standard_exponential(shape) - rng.standard_exponential(shape) / self.load
        waits = rng.random(shape[:-1]) < self.load
        steps[..., 0] = waits * rng.standard_exponential(shape[:-1]) / (1 - self.load)
        walk = np.cumsum(steps, axis=-1)
        lowest = np.minimum.accumulate(np.minimum(walk, 0), axis=-1)
        return np.asarray((walk - lowest) / self.service_rate)


def check_process(process: object) -> Process:
    """Return ``process`` if it is one."""
    if not isinstance(process, Process):
        raise TypeError(f"process must be a test process such as AR1(0.9), not {process!r}")
    return process


def _moments_repr(process: Process) -> str:
    if (process.mean, process.variance) == (0, 1):
        return ""
    return f", mean={process.mean}, variance={process.variance}"
