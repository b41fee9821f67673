"""The stored results of ``make bench``, which the book displays but does not repeat."""

import json
from pathlib import Path
from typing import Any

__all__ = ["load", "store"]


def load(name: str) -> Any:
    """The stored results of one benchmark."""
    return json.loads(_path(name).read_text("utf-8"))


def store(name: str, results: Any) -> None:
    """Replace the stored results of one benchmark."""
    _path(name).write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", "utf-8")


def _path(name: str) -> Path:
    return Path(__file__).with_name(f"benchmark_{name}.json")
