import numpy as np
import pytest

import batchmeans as bm
from batchmeans.published import schmeiser1990


def test_the_verdicts():
    doubted = {c.place: c.verdict for c in schmeiser1990.claims() if c.verdict != "holds"}
    assert doubted == {
        "Section 3": "holds in part",
        "Section 3 and Appendix A": "holds in part",
        "Section 4": "does not hold",
    }


def test_moving_the_index_repairs_the_bias_formula():
    n, phi = 10, 0.5
    mean = n * bm.exact.moments(bm.NBM(1), bm.AR1(phi), n).mean
    assert f"{mean:.3f} with $Y_{{1+h}}$" in schmeiser1990._bias_of_sample_variance().evidence


@pytest.mark.parametrize("m", [2, 7, 49])
def test_raw_sums_give_equation_3_1_on_harmless_data(m):
    y = bm.AR1(0.5).sample(50, rng=1)
    each = np.array([y[j : j + m].var(ddof=1) for j in range(51 - m)])
    expected = m / (50 - m) * np.mean((each - y.var(ddof=1)) ** 2)
    assert schmeiser1990._obv_from_raw_sums(y, m) == pytest.approx(expected, rel=1e-8)


def test_a_select_that_sorts_would_be_noticed(monkeypatch):
    monkeypatch.setattr(schmeiser1990, "select", lambda k, y: sorted(y)[k - 1])
    assert schmeiser1990._select_is_linear().verdict == "does not hold"
