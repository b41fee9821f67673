"""Every number of the five papers beside ours, and the totals.

The first call compares all the tables, which takes some seconds. It raises
:class:`~batchmeans.published.Disagreement` if a number is not accounted for.
"""

from functools import cache

import pandas as pd

from batchmeans.published import chiu2007, goldsman1997, schmeiser1990, yeh2001, yeh2015
from batchmeans.published.comparison import STATUSES, Comparison

__all__ = ["PAPERS", "comparisons", "frame", "summary", "totals"]

PAPERS = (schmeiser1990, goldsman1997, yeh2001, chiu2007, yeh2015)
"""The papers' modules, oldest first. Each has ``PAPER``, ``TABLES`` and ``claims()``."""


@cache
def comparisons() -> tuple[Comparison, ...]:
    """The comparison of each table of each paper."""
    return tuple(table.compare() for paper in PAPERS for table in paper.TABLES)


def frame() -> pd.DataFrame:
    """One row for each number, with its paper, table and entry, and how it compares.

    All values are text: ``printed`` has the paper's digits, and ``computed`` one decimal more.
    An erratum also has its ``cause``, and in ``reproduced`` the value that the cause gives.
    """
    return pd.DataFrame(
        {
            "paper": comparison.table.paper,
            "table": comparison.table.title,
            "entry": entry.label,
            "printed": entry.row["printed"],
            "computed": entry.rounded(entry.computed),
            "status": entry.status,
            "cause": entry.row.get("cause", ""),
            "reproduced": entry.rounded(entry.reproduced),
        }
        for comparison in comparisons()
        for entry in comparison.entries
    )


def totals() -> dict[str, int]:
    """How many numbers have each status, over all the papers.

    >>> list(totals())
    ['agrees', 'sampling error', 'erratum', 'unexplained', 'illegible']
    """
    return {status: sum(c.counts[status] for c in comparisons()) for status in STATUSES}


def summary() -> str:
    """The totals in one sentence."""
    count = totals()
    return (
        f"Of the {sum(count.values())} published numbers, {count['agrees']} agree with ours to "
        f"one unit of their last digit, {count['sampling error']} lie within sampling error, "
        f"{count['erratum']} are errata whose cause we reproduce, {count['unexplained']} are "
        f"unexplained and {count['illegible']} are illegible in our copy."
    )
