import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

import powerheur as ph
from helpers import FOLDERS, ROOT, TWELVE, copy_package


def python(code, **environment):
    result = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_every_source_and_data_file_is_installed():
    """Under tox this is the built wheel."""
    for folder, package in FOLDERS.items():
        installed = Path(
            importlib.import_module(f"powerheur.{package}".rstrip(".")).__file__
        ).parent
        files = [path.relative_to(ROOT / folder) for path in (ROOT / folder).rglob("*.*")]
        assert not [
            name
            for name in files
            if "__pycache__" not in name.parts and not (installed / name).exists()
        ]


def test_the_public_names_all_exist():
    assert len(ph.__all__) <= 25 and all(getattr(ph, name).__doc__ for name in ph.__all__)


def test_the_citation_has_this_version():
    assert f"\nversion: {ph.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_command_line_says_when_it_compiles():
    Path("points.csv").write_text("x1,x2\n1,2\n")
    command = [sys.executable, "-m", "powerheur", "verify", "sphere:dim=2", "points.csv"]
    environment = os.environ | {"NUMBA_CACHE_DIR": os.path.abspath("kernels")}
    first, second = (
        subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stderr
        for _ in range(2)
    )
    assert first.startswith("Compiling the problems of the functions family") and not second


@pytest.mark.slow
def test_heavy_libraries_load_on_use_only():
    loaded = (
        "print(*sorted({'numpy', 'numba', 'pandas', 'pandapower', 'matplotlib'} & "
        "set(sys.modules)))"
    )
    assert python(f"import sys, powerheur._cli; {loaded}") == "\n"
    assert (
        python(f"import sys, powerheur as ph; ph.minimize('orpd30', 'de', 200); {loaded}")
        == "numba numpy\n"
    )


@pytest.mark.slow
def test_a_read_only_install_compiles_once_and_never_in_a_worker():
    copy_package("site")
    for folder in [path for path in Path("site").rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()  # Not even root can write below a file.
    code = f"""
import pathlib, powerheur as ph
from powerheur.algorithms._registry import compile_operators
def cached():
    return {{path: path.stat().st_mtime_ns for path in pathlib.Path("home").rglob("*.nbc")}}
assert "site" in pathlib.Path(ph.__file__).parts
before = cached()
study = ph.Study({TWELVE}, ["sphere:dim=3"], 1, budget=1500)
compile_operators()
compiled = cached()
study.run(f"out{{len(before)}}", jobs=2)
print(len(before) > 0, len(compiled) > 9, before == compiled, compiled == cached())
"""
    places = {
        "PYTHONPATH": "site",
        "HOME": "home",
        "XDG_CACHE_HOME": "home",
        "WIN_PD_OVERRIDE_LOCAL_APPDATA": "home",
    }
    environment = {name: os.path.abspath(place) for name, place in places.items()} | {
        "NUMBA_CACHE_DIR": ""
    }
    assert python(code, **environment) == "False True False True\n"
    assert python(code, **environment) == "True True True True\n"
