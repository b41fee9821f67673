"""Standard errors for the output of one long, autocorrelated simulation."""

from batchmeans import (
    asymptotic,
    batch_size,
    bias_aware,
    exact,
    intervals,
    montecarlo,
    prewhitening,
    warmup,
    weights,
)
from batchmeans.analysis import analyze
from batchmeans.batch_statistics import OBQ, OBS, OBV
from batchmeans.estimators import NBM, OBM, Area, Combination, Estimator, lc_mse, lc_var
from batchmeans.processes import AR1, ARMA, IID, MM1, Process, TwoState
from batchmeans.result import Result
from batchmeans.streaming import Stream

__all__ = [
    "AR1",
    "ARMA",
    "IID",
    "MM1",
    "NBM",
    "OBM",
    "OBQ",
    "OBS",
    "OBV",
    "Area",
    "Combination",
    "Estimator",
    "Process",
    "Result",
    "Stream",
    "TwoState",
    "analyze",
    "asymptotic",
    "batch_size",
    "bias_aware",
    "exact",
    "intervals",
    "lc_mse",
    "lc_var",
    "montecarlo",
    "prewhitening",
    "warmup",
    "weights",
]
