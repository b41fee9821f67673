"""The ``batchmeans`` command: standard errors for the columns of a file."""

import argparse
import csv
import io
import json
import math
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from batchmeans import _checks, _reading, _targets
from batchmeans._reading import Column, Table
from batchmeans.analysis import analyze, check_options
from batchmeans.result import Result, layout

__all__ = ["main"]

_PICTURES = (".png", ".pdf", ".svg")
_MOST_PICTURES = 50
_NAMED_MARKS = {
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "comma": ",",
    "semicolon": ";",
    "point": ".",
}


@dataclass(frozen=True)
class _Report:
    """The result for one column, or for one group of its rows."""

    file: str
    column: str
    group: str | None
    result: Result
    notes: list[str]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"batchmeans: error: {_printable(message)} (see --help)\n")


def parser() -> argparse.ArgumentParser:
    """The command's arguments."""
    p = _Parser(
        prog="batchmeans",
        usage="batchmeans [options] FILE...",
        description="Estimate the steady-state mean of each numeric column of simulation output, "
        "with a standard error that allows for correlation.",
        epilog="The exit status is 0, or 1 if a file or column failed, or 2 for a wrong option.",
        formatter_class=lambda prog: argparse.HelpFormatter(prog, width=80),
    )
    add = p.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="text, gzip, .npy or .xlsx; - or none for standard input",
    )
    add("--version", action="version", version=version("batchmeans"))

    add = p.add_argument_group("what to estimate").add_argument
    add(
        "-c",
        "--column",
        action="append",
        metavar="NAME",
        help="only this column, by name or position from 1; may be repeated",
    )
    add("--statistic", choices=_targets.STATISTICS, help="the default is the mean")
    add("-q", "--quantile", type=float, metavar="Q", help="estimate the Q-quantile, such as 0.95")
    add(
        "--confidence",
        "--confidence-level",
        type=float,
        default=0.95,
        metavar="LEVEL",
        help="of the interval (default 0.95)",
    )
    add(
        "--warmup",
        type=_warmup,
        default=0,
        metavar="N|auto",
        help="delete the first N rows of each run, or let MSER choose",
    )
    add("--run", metavar="NAME", help="pool the independent runs that this column labels")
    add("--by", metavar="NAME", help="give a separate result for each label in this column")
    add("--pool", action="store_true", help="pool the files, as independent runs")

    add = p.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print a JSON list, with all digits")
    add(
        "--plot",
        nargs="?",
        const="batchmeans.png",
        metavar="IMAGE",
        help="save the diagnostic figures as .png, .pdf or .svg (default batchmeans.png)",
    )

    add = p.add_argument_group("reading, where detection is not enough").add_argument
    add("--separator", type=_mark, metavar="CHAR", help="one character, tab or space")
    add(
        "--decimal", type=_mark, choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    add("--encoding", help="such as cp1250")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")
    add("--sheet", help="the worksheet of an .xlsx file")
    return p


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _arguments(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _Command(args).run()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _arguments(arguments: Sequence[str] | None) -> argparse.Namespace:
    p = parser()
    args = p.parse_intermixed_args(arguments)
    try:
        check_options(args.statistic, args.quantile, args.warmup)
        _checks.real("--confidence", args.confidence, 0, 1)
    except ValueError as error:
        p.error(str(error))
    if args.plot and Path(args.plot).suffix.lower() not in _PICTURES:
        p.error(f"--plot needs a name that ends in {', '.join(_PICTURES)}, not {args.plot!r}")
    if not args.files and sys.stdin.isatty():
        p.error("give a FILE, or pipe data in")
    args.files = args.files or ["-"]
    return args


class _Command:
    """One invocation. An error is reported where it happens, and the rest goes on."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args, self.status = args, 0

    def run(self) -> int:
        args = self.args
        reports: list[_Report] = []
        for paths in [args.files] if args.pool else [[path] for path in args.files]:
            tables = [self._read(path) for path in paths]
            name = ", ".join(map(_file_name, paths))
            if None not in tables:
                try:
                    reports += self._reports(name, [table for table in tables if table], paths)
                except ValueError as error:
                    self._fail(name, error)
        titles = [_title(report, len(args.files) > 1 and not args.pool) for report in reports]
        if args.json:
            print(json.dumps([_as_json(r, args.confidence) for r in reports], indent=2), flush=True)
        elif reports:
            blocks = (layout(r.result._rows(args.confidence), "  ") for r in reports)
            print("\n\n".join(map("\n".join, zip(titles, blocks, strict=True))), flush=True)
        if args.plot and reports:
            try:
                _plot(titles, [report.result for report in reports], args.plot)
            except (OSError, ValueError) as error:
                self._fail(args.plot, error)
        return self.status

    def _read(self, path: str) -> Table | None:
        options = _reading.Options(*(getattr(self.args, f) for f in _reading.Options._fields))
        try:
            table = _reading.read(path, options)
        except (OSError, ValueError, MemoryError, csv.Error) as error:
            self._fail(_file_name(path), error)
            return None
        for note in table.notes:
            _say("note", _file_name(path), note)
        return table

    def _reports(self, file: str, tables: list[Table], paths: list[str]) -> Iterator[_Report]:
        args = self.args
        groups = [self._groups(table) for table in tables]
        notes = [note for table in tables for note in table.notes]
        for name in self._chosen(file, tables[0]):
            runs: dict[str | None, list[NDArray[Any]]] = {}
            for path, table, grouped in zip(paths, tables, groups, strict=True):
                column = next((c for c in table.columns if c.name == name), None)
                problem = column.problem() if column else "this file does not have it"
                if problem or not column:
                    self._fail(f"{_file_name(path)}: column {name!r}", problem)
                    runs.clear()
                    break
                for label, rows in grouped:
                    runs.setdefault(label, []).append(column.values[rows])
            for label, data in runs.items():
                try:
                    result = analyze(
                        data if len(data) > 1 else data[0],
                        args.statistic,
                        q=args.quantile,
                        warmup=args.warmup,
                    )
                    yield _Report(file, name, label, result, notes)
                except ValueError as error:
                    self._fail(f"{file}: column {name!r}" + f", {label}" * bool(label), error)

    def _chosen(self, file: str, table: Table) -> list[str]:
        """The names of the columns to analyse."""
        args, names = self.args, []
        for wanted in args.column or []:
            try:
                names.append(table.find(wanted).name)
            except ValueError as error:
                self._fail(file, error)
        if args.column:
            return list(dict.fromkeys(names))
        labels = [table.find(label).name for label in (args.by, args.run) if label]
        for column in table.columns:
            if column.name not in labels:
                alone = len(table.columns) == 1
                reason = None if alone else column.reason_to_skip()
                if reason:
                    _say("note", file, f"skipped column {column.name!r}: {reason}")
                else:
                    names.append(column.name)
        if not names:
            raise ValueError("no column holds simulation output; choose one with --column")
        return names

    def _groups(self, table: Table) -> list[tuple[str | None, Any]]:
        """Each run's rows, with the label of the result that it belongs to."""
        by, run = (
            _labels(table.find(name)) if name else None for name in (self.args.by, self.args.run)
        )
        keys = [key for key in (by, run) if key is not None]
        if not keys:
            return [(None, slice(None))]
        found = pd.Series(keys[0]).groupby(keys, sort=False).indices.values()
        rows = sorted(found, key=lambda each: each[0])
        return [(None if by is None else _label(by[each[0]]), each) for each in rows]

    def _fail(self, where: str, error: object) -> None:
        self.status = 1
        message = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
        _say("error", where, message or "there is not enough memory; see batchmeans.Stream")


def _labels(column: Column) -> NDArray[Any]:
    if not np.isnan(column.values).any():
        return column.values
    # A chunk of the file that held only numbers was parsed as such: spell them all alike.
    labels = np.array([_label(cell) for cell in column.cells()], dtype=object)
    if np.any(labels == ""):
        place = column.place(int(np.argmax(labels == "")))
        raise ValueError(f"{place}: the label in column {column.name!r} is missing")
    return labels


def _label(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _as_json(report: _Report, level: float) -> dict[str, Any]:
    result = report.result
    low, high = result.confidence_interval(level)
    size = result.effective_sample_size
    return {
        "file": report.file,
        "column": report.column,
        "group": report.group,
        "statistic": result.statistic,
        "n": result.n,
        "estimate": result.estimate,
        "standard_error": result.standard_error,
        "confidence_level": level,
        "confidence_interval": [x if math.isfinite(x) else None for x in (low, high)],
        "degrees_of_freedom": result.degrees_of_freedom,
        "effective_sample_size": size if math.isfinite(size) else None,
        "batch_size": result.batch_size,
        "warmup": result.warmup,
        "method": result.method,
        "warnings": list(result.warnings),
        "notes": report.notes,
    }


def _plot(titles: list[str], results: list[Result], path: str) -> None:
    from matplotlib.figure import Figure

    if len(results) > _MOST_PICTURES:
        raise ValueError(f"at most {_MOST_PICTURES} results fit in a picture; use --column")
    figure = Figure(figsize=(7.2, 4.8 * len(results)), layout="constrained")
    panels = figure.subfigures(len(results), squeeze=False)[:, 0]
    for title, result, panel in zip(titles, results, panels, strict=True):
        panel.suptitle(title[:80], parse_math=False, usetex=False)
        result._picture.draw(panel, result)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path)
    _say("note", path, "saved the figure")


def _title(report: _Report, with_file: bool) -> str:
    group = "" if report.group is None else f", {report.group}"
    return _printable(f"{report.file}: " * with_file + report.column + group)


def _file_name(path: str) -> str:
    return "standard input" if path == "-" else path


def _say(kind: str, where: str, message: str) -> None:
    print(_printable(f"batchmeans: {kind}: {where}: {message}"), file=sys.stderr)


def _printable(text: str) -> str:
    """The text on one line, with anything that could steer a terminal written out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _warmup(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdecimal() else text


def _mark(text: str) -> str:
    mark = _NAMED_MARKS.get(text, text)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n':
        raise argparse.ArgumentTypeError(
            f"expected one punctuation mark, tab or space, not {text!r}"
        )
    return mark
