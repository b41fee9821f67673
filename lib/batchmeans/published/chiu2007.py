"""Chiu, Goldsman and Song (2007), Bias-Aware Linear Combinations of Variance Estimators.

Our value for each number comes from the paper's formulas at its printed batch sizes. The batch
sizes label the rows, and ``claims()`` judges whether they are optimal.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from batchmeans._checks import Floats
from batchmeans.published import chiu2007_study as study
from batchmeans.published.chiu2007_claims import verdicts
from batchmeans.published.chiu2007_study import RUNS, Design, design_of, designs, value
from batchmeans.published.comparison import Cause, Claim, Compute, Row, SamplingError, Table

PAPER = "Chiu, Goldsman and Song (2007)"

Reading: TypeAlias = Callable[[Design], Design]


def _as_printed(design: Design) -> Design:
    return design


def _cut(design: Design) -> Design:
    return replace(design, cut=True)


def _relabelled(printed: tuple[int, ...], meant: tuple[int, ...]) -> Reading:
    return lambda d: replace(d, sizes=meant if d.sizes == printed else d.sizes, cut=True)


def _entry(reading: Reading) -> Compute:
    return lambda row: value(reading(design_of(row)), row["quantity"])


def _compared(row: Row) -> tuple[Design, Design]:
    """The lines of Tables 3 and 2 behind an entry of Table 4 or 5.

    The scan has lost one line of Table 3. The best pair stands in for it.
    """
    key = row["process"], int(row["n"]), row["estimator"]
    pair = designs(3).get(key) or Design(*key, study.best_pair(*key).batch_sizes)
    return pair, designs(2)[key]


def _reduction(reading: Reading) -> Compute:
    def compute(row: Row) -> float:
        pair, single = (value(reading(d), row["quantity"]) for d in _compared(row))
        return 100 * (1 - pair / single)

    return compute


def _three_standard_errors(contributions: Floats) -> float:
    return 3 * float(contributions.std(ddof=1)) / math.sqrt(RUNS)


def _entry_bound(row: Row) -> float:
    return _three_standard_errors(study.contributions(design_of(row), row["quantity"]))


def _reduction_bound(row: Row) -> float:
    pair, single = (study.contributions(d, row["quantity"]) for d in _compared(row))
    linearized = (pair - pair.mean() / single.mean() * single) / single.mean()
    return 100 * _three_standard_errors(linearized)


_ENTRY_ERROR = SamplingError(
    f"Three standard errors of the number, in a study of {RUNS:,} runs. The paper does not give "
    "its number of runs; this one matches the scatter of the biases in Tables 1 and 2. Each "
    "standard error comes from a seeded simulation of that size.",
    _entry_bound,
)
_REDUCTION_ERROR = SamplingError(
    f"Three standard errors of the percentage, in the same study of {RUNS:,} runs, with both "
    "estimators applied to the same runs.",
    _reduction_bound,
)

_CUT = (
    "The batch size does not divide $n$, and the number is that of a run cut to its $bm$ batched "
    "observations. The paper's formulas divide by $n$, and do not mention leftovers. Its NBM and "
    "area estimates are $n/(bm)$ times as large, which hides part of their bias."
)
_FOR_76 = (
    "The line labelled $m = 75$ holds the results for $m = 76$ on a cut run, which is the exact "
    "mse-optimal batch size there. The scan may be the cause."
)
_FOR_38_19 = (
    "The variance and mse labelled (38, 17) are those of (38, 19) on a cut run. No $r$ that the "
    "search tries gives 17 from 38, and $r = 0.5$ gives 19. The scan may be the cause."
)
_RATIO = (
    "The number is the share of the variance that remains (on a cut run), not the share that is "
    "removed. The paper's own Tables 2 and 3 show the same."
)


def _table(number: int, causes: dict[str, Cause]) -> Table:
    kind, error = (_entry, _ENTRY_ERROR) if number <= 3 else (_reduction, _REDUCTION_ERROR)
    causes = {"cut run": Cause(_CUT, kind(_cut)), **causes}
    name, title = f"chiu2007_table{number}", f"Table {number}"
    return Table(name, PAPER, title, kind(_as_printed), error, causes)


TABLE_1 = _table(1, {"m = 76": Cause(_FOR_76, _entry(_relabelled((75,), (76,))))})
TABLE_2 = _table(2, {})
TABLE_3 = _table(3, {"(38, 19)": Cause(_FOR_38_19, _entry(_relabelled((38, 17), (38, 19))))})
TABLE_4 = _table(4, {"share left": Cause(_RATIO, lambda row: 100 - _reduction(_cut)(row))})
TABLE_5 = _table(5, {"(38, 19)": Cause(_FOR_38_19, _reduction(_relabelled((38, 17), (38, 19))))})
TABLES = (TABLE_1, TABLE_2, TABLE_3, TABLE_4, TABLE_5)


def claims() -> list[Claim]:
    """Verdicts on the printed batch sizes, and on what the paper says in words."""
    return verdicts({number: table.rows() for number, table in enumerate(TABLES, 1)})
