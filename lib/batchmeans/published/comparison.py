"""Compare computed values with the numbers that a paper printed.

A table's CSV file has one row for each number. Its digits, as printed, are in the column
``printed``. These columns are optional, and all others identify the number:

``exact``
    ``yes`` if the number is not a rounded one, so that it must match to rounding error.
``listed``
    ``erratum``, ``unexplained`` or ``illegible`` for an exception.
``cause``
    For an erratum, the key of its :class:`Cause`.
"""

import csv
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from importlib import resources
from typing import Literal, TypeAlias

import pandas as pd

Row: TypeAlias = Mapping[str, str]
Compute: TypeAlias = Callable[[Row], float]

STATUSES = ("agrees", "sampling error", "erratum", "unexplained", "illegible")
_NOT_KEYS = ("printed", "exact", "listed", "cause")


class Disagreement(AssertionError):
    """A printed number does not stand to the computed one as its table says."""


@dataclass(frozen=True)
class SamplingError:
    """How far simulation may move a table's numbers: one rule, in words and as a function."""

    statement: str
    bound: Compute


@dataclass(frozen=True)
class Cause:
    """Why a number is wrong, and the computation that gives the printed number for that reason."""

    statement: str
    reproduce: Compute


@dataclass(frozen=True)
class Claim:
    """A statement in a paper's prose, in our words, with a computed verdict and its evidence."""

    place: str
    statement: str
    verdict: Literal["holds", "holds in part", "does not hold"]
    evidence: str

    @classmethod
    def judged(cls, place: str, statement: str, checks: Sequence[bool], evidence: str) -> "Claim":
        """A claim that holds if all of its checks do, and in part if some do."""
        if all(checks):
            return cls(place, statement, "holds", evidence)
        return cls(place, statement, "holds in part" if any(checks) else "does not hold", evidence)


@dataclass(frozen=True)
class Entry:
    """One printed number beside ours. ``reproduced`` is what an erratum's cause gives."""

    row: Row
    status: str
    computed: float | None = None
    reproduced: float | None = None

    @property
    def keys(self) -> dict[str, str]:
        return {name: value for name, value in self.row.items() if name not in _NOT_KEYS}

    @property
    def label(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.keys.items() if value)

    def rounded(self, value: float | None) -> str:
        """A value to one more decimal than was printed."""
        if value is None:
            return ""
        printed = self.row["printed"]
        if self.row.get("exact"):
            return str(Fraction(value).limit_denominator(1000))
        decimals = len(printed.removesuffix("%").partition(".")[2]) + 1
        # Rounding twice keeps an exact tie, such as 0.125, from depending on the last bit.
        return f"{round(value, decimals + 5) + 0:.{decimals}f}" + "%" * printed.endswith("%")


@dataclass(frozen=True)
class Table:
    """A published table: where its numbers are stored, and how each is computed.

    ``name`` is its CSV file's name without the suffix. A percentage is computed in percent.
    """

    name: str
    paper: str
    title: str
    compute: Compute
    sampling_error: SamplingError | None = None
    causes: Mapping[str, Cause] = field(default_factory=dict)

    def rows(self) -> list[dict[str, str]]:
        """The printed numbers."""
        text = resources.files(__package__).joinpath(f"{self.name}.csv").read_text("utf-8")
        return list(csv.DictReader(text.splitlines()))

    def compare(
        self, compute: Compute | None = None, rows: Sequence[Row] | None = None
    ) -> "Comparison":
        """Compare every number, and raise :class:`Disagreement` if one is not accounted for.

        ``compute`` replaces the table's own computation, and ``rows`` its printed numbers.
        """
        entries, problems = [], []
        for row in self.rows() if rows is None else rows:
            try:
                entries.append(self._judge(row, compute or self.compute))
            except Disagreement as problem:
                problems.append(f"{Entry(row, '').label}: printed {row['printed']}, {problem}")
        if problems:
            raise Disagreement("\n  ".join([f"{self.paper}, {self.title}", *problems]))
        return Comparison(self, tuple(entries))

    def _judge(self, row: Row, compute: Compute) -> Entry:
        listed = row.get("listed", "")
        if listed not in ("", *STATUSES[2:]):
            raise Disagreement(f"listed as {listed!r}, which is not one of {STATUSES[2:]}")
        if listed == "illegible":
            if row["printed"]:
                raise Disagreement("but listed as illegible")
            return Entry(row, listed)
        value = float(compute(row))
        if not math.isfinite(value):
            raise Disagreement(f"computed {value}")
        status = self._match(row, value)
        if not listed:
            if status is None:
                raise Disagreement(f"computed {value:.6g}")
            return Entry(row, status, value)
        if status is not None:
            raise Disagreement(f"listed as {listed}, but {value:.6g} now counts as '{status}'")
        if listed == "unexplained":
            return Entry(row, listed, value)
        if row.get("cause") not in self.causes:
            raise Disagreement(f"an erratum whose cause {row.get('cause')!r} is not defined")
        reproduced = float(self.causes[row["cause"]].reproduce(row))
        if self._match(row, reproduced) is None:
            raise Disagreement(f"but its cause {row['cause']!r} gives {reproduced:.6g}")
        return Entry(row, listed, value, reproduced)

    def _match(self, row: Row, value: float) -> str | None:
        printed = row["printed"].removesuffix("%")
        distance = abs(value - float(Fraction(printed)))
        if row.get("exact"):
            return "agrees" if distance <= 1e-9 else None
        unit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
        if distance <= unit * (1 + 1e-9):
            return "agrees"
        # A simulated number is off by its sampling error, and then by its rounding.
        if self.sampling_error and distance <= self.sampling_error.bound(row) + unit / 2:
            return "sampling error"
        return None


@dataclass(frozen=True, repr=False)
class Comparison:
    """A table whose every number is accounted for. It prints as a one-line tally."""

    table: Table
    entries: tuple[Entry, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many numbers have each status."""
        return {status: sum(e.status == status for e in self.entries) for status in STATUSES}

    def frame(self) -> pd.DataFrame:
        """One row for each number: its keys, then printed, computed and status."""
        return pd.DataFrame(
            {**e.keys, "printed": e.row["printed"], "computed": e.computed, "status": e.status}
            for e in self.entries
        )

    def side_by_side(self, index: list[str], columns: list[str]) -> pd.DataFrame:
        """The paper's layout, with our value in brackets after each printed one.

        The marks are ``~`` for sampling error, ``†`` for an erratum and ``?`` for unexplained.
        """
        marks = {"agrees": "", "sampling error": " ~", "erratum": " †", "unexplained": " ?"}
        cells: dict[tuple[str, ...], dict[str, str]] = {}
        for e in self.entries:
            line = cells.setdefault(tuple(e.row[name] for name in index), {})
            line[" ".join(e.row[name] for name in columns)] = (
                f"{e.row['printed']} ({e.rounded(e.computed)}){marks[e.status]}"
                if e.status in marks
                else e.status
            )
        lines = [dict(zip(index, key, strict=True)) | line for key, line in cells.items()]
        return pd.DataFrame(lines).fillna("")

    def __repr__(self) -> str:
        tally = ", ".join(f"{status}: {count}" for status, count in self.counts.items() if count)
        return f"{self.table.paper}, {self.table.title}: {len(self.entries)} numbers ({tally})"

    def _repr_markdown_(self) -> str:
        return repr(self)
