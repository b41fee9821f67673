import dataclasses

import pytest

from batchmeans import estimators
from batchmeans.published import Cause, Claim, Disagreement, SamplingError, Table, yeh2001

TABLE = Table(
    "unused",
    "A paper",
    "Table 1",
    lambda row: 0.5004,
    SamplingError("0.01", lambda row: 0.01),
    {"doubled": Cause("The value is doubled.", lambda row: 1.0008)},
)


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ({"printed": "0.501"}, "agrees"),
        ({"printed": "0.499"}, "sampling error"),
        ({"printed": "1.001", "listed": "erratum", "cause": "doubled"}, "erratum"),
        ({"printed": "0.700", "listed": "unexplained"}, "unexplained"),
        ({"printed": "", "listed": "illegible"}, "illegible"),
    ],
)
def test_each_status(row, status):
    assert TABLE.compare(rows=[row]).counts[status] == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"printed": "0.512"}, "computed 0.5004"),
        ({"printed": "1/2", "exact": "yes"}, "computed 0.5004"),
        ({"printed": "0.500", "listed": "unexplained"}, "now counts as 'agrees'"),
        ({"printed": "0.505", "listed": "erratum", "cause": "doubled"}, "now counts as"),
        ({"printed": "0.900", "listed": "erratum", "cause": "doubled"}, "gives 1.0008"),
        ({"printed": "0.900", "listed": "erratum", "cause": "typo"}, "not defined"),
        ({"printed": "0.900", "listed": "illegible"}, "listed as illegible"),
        ({"printed": "0.900", "listed": "fine"}, "not one of"),
    ],
)
def test_what_is_not_accounted_for_raises(row, message):
    with pytest.raises(Disagreement, match=message):
        TABLE.compare(rows=[row])


def test_nan_is_never_accounted_for():
    broken = dataclasses.replace(TABLE, compute=lambda row: float("nan"))
    with pytest.raises(Disagreement, match="computed nan"):
        broken.compare(rows=[{"printed": "1", "listed": "unexplained"}])


def test_a_verdict_follows_its_checks():
    checks = [[True, True], [True, False], [False]]
    verdicts = [Claim.judged("", "", each, "").verdict for each in checks]
    assert verdicts == ["holds", "holds in part", "does not hold"]


@pytest.mark.parametrize(("table", "count"), list(zip(yeh2001.TABLES, [36, 18, 3], strict=True)))
def test_the_2001_paper_is_reproduced(table, count):
    assert table.compare().counts["agrees"] == count


def test_a_changed_published_number_fails():
    rows = yeh2001.TABLE_1.rows()
    assert rows[3]["printed"] == "1.21"
    rows[3]["printed"] = "1.23"
    with pytest.raises(Disagreement, match=r"OBM, quantity = mse: printed 1\.23"):
        yeh2001.TABLE_1.compare(rows=rows)


@pytest.mark.parametrize("table", yeh2001.TABLES, ids=lambda table: table.name)
def test_a_wrong_estimator_constant_fails(table, monkeypatch):
    monkeypatch.setattr(estimators.NBM, "_bias_constant", lambda self: 1.1)
    with pytest.raises(Disagreement):
        table.compare()
