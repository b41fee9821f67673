"""A short cut for a large file of nothing but numbers, which pandas can read straight from disk."""

import mmap
import os
import warnings

import numpy as np
import pandas as pd

from batchmeans._reading import layout, source, text
from batchmeans._reading.table import Column, Options, Table

_HEAD = 2**19  # bytes


def read(path: str, options: Options) -> Table | None:
    """The table in a file, or None if anything about it calls for a careful reading."""
    size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
    if not 4 * _HEAD < size <= source.LARGEST or options.encoding or text.LOSES_DIGITS:
        return None
    try:
        with (
            open(path, "rb") as file,
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole,
        ):
            if whole[-1:] != b"\n" or whole.find(b"\0") >= 0:
                return None
            head = whole[: whole.rfind(b"\n", 0, _HEAD) + 1]
        table = _read_like(head, path, options)
    except (ValueError, OSError, OverflowError):  # the careful reading will say what is wrong
        return None
    return table if os.path.getsize(path) == size else None  # it may still be being written


def _read_like(head: bytes, path: str, options: Options) -> Table | None:
    """The whole file, if it holds only finite numbers and begins as its head does."""
    notes: list[str] = []
    head = source.decode(head, None, notes)
    found = layout.detect(head, options, notes)
    later_notes: list[str] = []
    start = text.columns(head, found, later_notes)
    if later_notes or not all(column.is_finite for column in start):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame = pd.read_csv(
            os.path.abspath(path),
            skiprows=found.first_line - 1,
            compression=None,
            **text.dialect(found),
        )
    if frame.shape[1] != len(start) or any(kind.kind not in "iuf" for kind in frame.dtypes):
        return None
    columns, rows = [], len(start[0].values)
    for first, name in zip(start, frame, strict=True):
        column = Column.of_array(first.name, frame[name].to_numpy(float))
        if not column.is_finite or not np.array_equal(column.values[:rows], first.values):
            return None
        columns.append(column)
    return Table(columns, notes)
