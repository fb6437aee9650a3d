"""Stable hashes: of names into seeds, and of settings and code into the keys of stored runs."""

import hashlib
import json
from functools import cache
from pathlib import Path

import numpy as np

from powerheur import problems

_PROBLEMS = Path(problems.__file__).parent
_ALGORITHMS = _PROBLEMS.parent / "algorithms"
_SHARED_BY_ALGORITHMS = ("_search.py", "_compiled.py", "operators.py")


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def run_seed(study_seed: int, algorithm: str, problem: str, run: int) -> int:
    """48 bits, so that a seed survives a spreadsheet."""
    return int(digest(study_seed, algorithm, problem, run)[:12], 16)


@cache
def engine_digest() -> str:
    """Of what every run depends on. NumPy does not promise the same random streams for ever."""
    files = [*_PROBLEMS.rglob("*.py"), *_PROBLEMS.glob("data/*.csv")]
    files += [_ALGORITHMS / name for name in _SHARED_BY_ALGORITHMS]
    return digest(np.__version__, sorted(map(_file_digest, files)))


@cache
def algorithm_digest(name: str) -> str:
    return _file_digest(_ALGORITHMS / f"_{name}.py")


def _file_digest(path: Path) -> str:
    return digest(path.read_text(encoding="utf-8"))  # As text, so that line ends do not count.
