"""Imports point only down the table of layers that the book gives to contributors."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
LIBRARY = ROOT / "lib" / "batchmeans"


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("batchmeans"):
            yield from node.module.split(".")[1:2] or [alias.name for alias in node.names]


def test_every_module_has_a_layer_and_imports_none_above_it():
    rows = re.findall(r"(?m)^\|.*`.*", (ROOT / "chapters" / "contributing.md").read_text("utf-8"))
    depth = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    files = {path: Path(path.relative_to(LIBRARY).parts[0]).stem for path in LIBRARY.rglob("*.py")}
    files = {path: module for path, module in files.items() if not module.startswith("__")}
    assert set(files.values()) == set(depth)
    upward = [
        (module, other)
        for path, module in files.items()
        for other in imported(path)
        if depth[other] < depth[module]
    ]
    assert upward == []
