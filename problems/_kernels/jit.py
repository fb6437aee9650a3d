"""Compilation with a disk cache that works on read-only installs and is never stale."""

import getpass
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# numba watches only the file that defines a kernel, so the files that kernels share name the cache.
_SHARED_FILES = (
    "jit.py",
    "lanes.py",
    "routh.py",
    "../_dispatch/network.py",
    "../_dispatch/plan.py",
)


def kernel(function: Function) -> Function:
    """Compile an entry point on its first call, and keep the machine code on disk."""
    folder = _cache_folder()
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        return numba.njit(cache=folder is not None, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = users_setting


def part(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(error_model="numpy", **options)(function)


@cache
def _cache_folder() -> Path | None:
    here = Path(__file__).parent
    shared = b"".join((here / name).read_bytes() for name in _SHARED_FILES)
    for root in _cache_roots(here):
        folder = root / f"kernels-{hashlib.sha256(shared).hexdigest()[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots(here: Path) -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield here / "__pycache__"
    yield platformdirs.user_cache_path("powerheur")
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    try:
        private = Path(tempfile.gettempdir()) / f"powerheur-{user}"
        private.mkdir(mode=0o700, exist_ok=True)
    except OSError:
        return
    # A cache holds code, so one that another user prepared must not be loaded.
    if not isinstance(user, int) or private.lstat().st_uid == user:
        yield private
