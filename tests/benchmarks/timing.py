"""Timing, and a description of the machine that did it."""

import os
import platform
import time
from collections.abc import Callable, Mapping
from importlib.metadata import version
from pathlib import Path


def best_seconds(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each task's best time. The tasks take turns, so that a busy spell hits them all."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            best[name] = min(best[name], time.perf_counter() - start)
    return {name: float(f"{seconds:.4g}") for name, seconds in best.items()}


def machine(*packages: str) -> str:
    """The processor, and the versions of Python and of the packages."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", *packages))
    return (
        f"{os.cpu_count()} cores of {names[0] if names else platform.processor()} "
        f"({platform.machine()}), {platform.system()}, "
        f"Python {platform.python_version()}, {versions}"
    )
