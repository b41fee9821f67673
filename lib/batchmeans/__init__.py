"""Standard errors for the output of one long, autocorrelated simulation."""

from batchmeans import asymptotic, batch_size, bias_aware, exact, intervals, montecarlo, weights
from batchmeans.batch_statistics import OBQ, OBS, OBV
from batchmeans.estimators import NBM, OBM, Area, Combination, Estimator, lc_mse, lc_var
from batchmeans.processes import AR1, ARMA, IID, MM1, Process, TwoState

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
    "TwoState",
    "asymptotic",
    "batch_size",
    "bias_aware",
    "exact",
    "intervals",
    "lc_mse",
    "lc_var",
    "montecarlo",
    "weights",
]
