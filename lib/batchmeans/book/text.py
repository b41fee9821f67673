"""Computed numbers, tables, formulas and code, shown alike in HTML, in print and in Jupyter."""

import inspect
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd
from IPython.display import display

# What myst_nb.glue emits. Importing that function would add seconds to every chapter.
_GLUE = "application/papermill.record/"


def quote(**values: str | int) -> None:
    """Make values available to the prose, where ``{glue:text}`name``` shows one.

    Floats must come formatted, so that the output does not depend on their last bits.
    """
    for name, value in values.items():
        if isinstance(value, float):
            raise TypeError(f'{name} is a float: format it, as in f"{{{name}:.2f}}"')
        record = {"scrapbook": {"name": name, "mime_prefix": _GLUE}}
        _display({_GLUE + "text/plain": repr(str(value))}, record)


def table(data: Any, formats: str | Mapping[str, str] = ".3g", *, title: str = "") -> None:
    """Show a DataFrame, or anything that makes one, as a table. Cells may hold ``$maths$``.

    ``formats`` is the format of every float, or a mapping from column name to format. A named
    index becomes the first column. Use ``title`` to label several tables in one cell, since the
    book would gather a cell's printed lines above its first table.
    """
    frame = pd.DataFrame(data)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()

    def cell(column: Any, value: Any) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            spec = formats if isinstance(formats, str) else formats.get(column, ".3g")
            return re.sub(r"^-(?=[0.]*%?$)", "", format(value, spec))  # no negative zero
        return str(value).replace("|", r"\|")

    body = [[cell(name, value) for value in frame[name]] for name in frame.columns]
    rules = ["--:" if all(re.match(r"[-+−]?\d|$", c) for c in cells) else ":--" for cells in body]
    lines = [list(map(str, frame.columns)), rules, *map(list, zip(*body, strict=True))]
    heading = f"**{title}**\n\n" if title else ""
    _markdown(heading + "\n".join("| " + " | ".join(line) + " |" for line in lines))


def equation(left: str, expression: Any) -> None:
    """Show ``left = expression``, for a LaTeX string and a SymPy expression."""
    from sympy import latex

    _markdown(f"$$\n{left} = {latex(expression)}\n$$")


def source(definition: Any) -> None:
    """Show the code of a library function or class, without its docstrings."""
    code = re.sub(r'\n *r?""".*?"""\n*(?=\n)', "", inspect.getsource(definition), flags=re.DOTALL)
    _markdown(f"```python\n{inspect.cleandoc(chr(10) + code)}\n```")


def _markdown(text: str) -> None:
    _display({"text/markdown": text})


def _display(bundle: dict[str, str], metadata: Any = None) -> None:
    display(bundle, raw=True, metadata=metadata)  # type: ignore[no-untyped-call]
