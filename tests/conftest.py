import gc
import re
import sys
from types import SimpleNamespace

import pytest
from hypothesis import settings

import powerheur as ph
from helpers import write_runs
from powerheur._cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--update-baseline", action="store_true", help="store the gate's runs anew")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))  # Loading a plug-in extends it.


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        capsys.readouterr()
        words = arguments[0].split() + [str(argument) for argument in arguments[1:]]
        status = main(words)
        out, err = capsys.readouterr()
        # Which test meets a kernel first is a matter of chance.
        return SimpleNamespace(status=status, out=out, err=re.sub(r"Compiling .*\n", "", err))

    return run


@pytest.fixture
def refused(cli):
    """Run a command that must end with one line and status 2, and return that line."""

    def run(*arguments):
        result = cli(*arguments)
        assert (result.status, result.err.count("\n")) == (2, 1), result.err
        return result.err

    return run


@pytest.fixture
def compared(tmp_path):
    def run(samples, out="out", **options):
        return ph.compare(write_runs(tmp_path / "samples.csv", samples), tmp_path / out, **options)

    return run


def pytest_collection_finish():
    gc.freeze()  # Spares each collection a walk through the libraries that the tests import.
