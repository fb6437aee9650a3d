"""What the benchmarks share."""

import importlib.metadata
import platform
import re
from pathlib import Path


def print_machine(*packages):
    processor = platform.processor()
    if Path("/proc/cpuinfo").exists():
        named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        processor = named[1] if named else processor
    versions = (
        f"{name} {importlib.metadata.version(name)}" for name in ("numpy", "numba", *packages)
    )
    print(f"{processor}; Python {platform.python_version()}; {', '.join(versions)}\n")


def print_header(*titles):
    print_row(*titles)
    print("|" + "---|" * len(titles))


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
