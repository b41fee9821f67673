"""The 2007 paper's tables and claims, and that their checks can fail."""

from dataclasses import replace

import numpy as np
import pytest

import batchmeans as bm
from batchmeans import bias_aware
from batchmeans.published import Disagreement, chiu2007
from batchmeans.published import chiu2007_study as study
from batchmeans.published.chiu2007_claims import optimal_size, printed_steps
from batchmeans.published.chiu2007_study import Design, design_of, value


@pytest.mark.parametrize(
    ("table", "size", "unexplained", "illegible"),
    list(zip(chiu2007.TABLES, [54, 54, 54, 18, 18], [0, 0, 4, 2, 1], [3, 0, 3, 0, 0], strict=True)),
    ids=[table.title for table in chiu2007.TABLES],
)
def test_every_number_is_accounted_for(table, size, unexplained, illegible):
    counts = table.compare().counts
    assert sum(counts.values()) == size
    assert (counts["unexplained"], counts["illegible"]) == (unexplained, illegible)
    assert {row["cause"] for row in table.rows()} - {""} == set(table.causes)


@pytest.mark.parametrize("table", chiu2007.TABLES, ids=lambda table: table.title)
def test_a_computation_that_is_a_tenth_off_is_caught(table):
    with pytest.raises(Disagreement):
        table.compare(lambda row: 1.1 * table.compute(row))


@pytest.mark.parametrize("name", ["AR(1)", "two-state"])
@pytest.mark.parametrize("family", ["NBM", "Area"])
def test_a_cut_design_is_the_estimator_on_a_shorter_run(name, family):
    design = Design(name, 512, family, (74,), cut=True)
    shorter = bm.exact.moments(study.FAMILIES[family](74), study.process(name, 512), 6 * 74)
    assert value(design, "bias") == pytest.approx(abs(shorter.mean - 1))
    assert value(design, "variance") == pytest.approx(shorter.variance)


def test_the_number_of_runs_matches_the_scatter_of_the_biases():
    squares = []
    for row in chiu2007.TABLE_1.rows() + chiu2007.TABLE_2.rows():
        if row["quantity"] == "bias" and row["cause"] != "m = 76" and row["printed"]:
            design = replace(design_of(row), cut=True)
            error = float(row["printed"]) - value(design, "bias")
            squares.append(error**2 / value(design, "variance"))
    assert 1 / np.mean(squares) == pytest.approx(study.RUNS, rel=0.1)


@pytest.mark.parametrize("quantity", ["bias", "variance"])
def test_the_bound_is_three_exact_standard_errors(quantity):
    row = {"process": "AR(1)", "n": "512", "estimator": "NBM", "m": "37", "quantity": quantity}
    moments = bm.exact.moments(bm.NBM(37), study.process("AR(1)", 512), 512)
    spread = moments.variance * (
        1 if quantity == "bias" else moments.variance * (moments.kurtosis - 1)
    )
    expected = 3 * (spread / study.RUNS) ** 0.5
    assert chiu2007.TABLE_2.sampling_error.bound(row) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("family", study.FAMILIES)
def test_the_limits_on_the_searches_lose_nothing(family):
    setting = study.FAMILIES[family], study.process("AR(1)", 512), 512
    single = optimal_size(study.designs(2)["AR(1)", 512, family], table=2)
    assert single.sizes == bias_aware.best_single(*setting).batch_sizes
    pair = study.best_pair("AR(1)", 512, family)
    assert pair.batch_sizes == bias_aware.best_pair(*setting).batch_sizes


def test_the_numbered_steps_double_once_and_keep_r_at_a_half():
    def passes(m, k):
        return m >= 32

    assert printed_steps(passes, 8, 1024) is None
    assert printed_steps(passes, 16, 1024) == printed_steps(passes, 64, 1024) == (32, 16)


def test_the_verdicts():
    found = [(claim.place, claim.verdict) for claim in chiu2007.claims()]
    assert found[:2] == [("Equation (6)", "holds"), ("Theorem 1", "holds")]
    assert found[-1] == ("Sections 4 and 5", "holds")
    assert ("Table 2", "holds in part") in found
    assert [place for place, verdict in found if verdict == "does not hold"] == ["Section 3.2"]
