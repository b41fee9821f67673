import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import batchmeans as bm
from batchmeans.published import goldsman1997


def test_the_verdicts():
    assert [(c.place, c.verdict) for c in goldsman1997.claims() if c.verdict != "holds"] == [
        ("Section 1.1", "holds in part"),
        ("Section 1.4", "holds in part"),
        ("Sections 3.1 and 3.3", "does not hold"),
        ("Section 3.2", "holds in part"),
        ("Section 4", "does not hold"),
        ("Section 6", "holds in part"),
    ]
    assert not tracemalloc.is_tracing()


def test_the_variance_of_s2_is_the_textbook_one_for_independent_data():
    assert goldsman1997._variance_of_s2(bm.IID(variance=3), 21) == pytest.approx(2 * 9 / 20)


def test_the_best_size_is_found_between_grid_points():
    sizes = np.array([8, 16, 32, 64])
    study = SimpleNamespace(mean=1 / sizes**2 + 2 * sizes / 23**3)  # least at 23
    assert goldsman1997._best_size(sizes, study) == pytest.approx(23, rel=0.05)


def test_an_estimator_that_copies_the_run_would_be_noticed(monkeypatch):
    monkeypatch.setattr(goldsman1997, "OBM", lambda m: np.cumsum)
    assert goldsman1997._storage().verdict == "holds in part"
