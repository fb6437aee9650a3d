"""Signals, full disks and clusters, on real processes."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from real_processes import COMMAND, LOOPBACK, free_port, session, wait_until

import powerheur as ph
from helpers import PLUGIN, outcomes

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")
STUDY = [
    "run",
    "-a",
    "de",
    "-a",
    "slow.py:my_de",
    "-p",
    "sphere:dim=2",
    "-p",
    "ackley:dim=2",
    "--runs",
    "12",
    "--budget",
    "120",
    "--no-figures",
]


@pytest.fixture(autouse=True)
def slow_plugin():
    """Its runs wait while a file called `hold` exists, once a few have been let through."""
    Path("pace.py").write_text(
        "import os, time\nstarted = []\n"
        "def wait():\n    started.append(1)\n"
        f"    while len(started) > 2 and os.path.exists({str(Path('hold').resolve())!r}):\n   "
        "     time.sleep(0.02)\n"
    )
    Path("slow.py").write_text(
        "import pace\n" + PLUGIN.replace("    x = search", "    pace.wait()\n    x = search", 1)
    )


@pytest.fixture(scope="module")
def unbroken():
    return {}


@pytest.fixture
def expected(unbroken, cli):
    if not unbroken:
        cli(" ".join(STUDY), "--out", "unbroken")
        unbroken["runs"] = outcomes(ph.load("unbroken"))
    return unbroken["runs"]


def saved(folder="out"):
    try:
        with closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=rw", uri=True)) as db:
            return set(db.execute("SELECT seed, seconds FROM runs"))
    except sqlite3.Error:
        return set()


@pytest.mark.slow
def test_ctrl_c_stops_and_a_second_process_is_turned_away(start, cli, refused, expected):
    Path("hold").touch()
    process = start(*COMMAND, *STUDY, "--out", "out")
    wait_until(lambda: len(saved()) >= 6)
    assert "another powerheur process" in refused(" ".join(STUDY), "--out", "out")
    assert "another powerheur process" in refused("report out")
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate(timeout=20)
    assert process.returncode == 130 and "again to resume" in err and "Traceback" not in err
    wait_until(lambda: not session(process), 20)

    assert "UNFINISHED" in cli("report out --no-figures").out
    Path("hold").unlink()
    assert cli(" ".join(STUDY), "--out", "out").status == 0
    assert (
        outcomes(ph.load("out")) == expected
        and "UNFINISHED" not in Path("out/README.md").read_text()
    )


@pytest.mark.slow
def test_sigterm_to_a_whole_job_is_quiet_and_fails_no_run(start):
    Path("hold").touch()
    Path("temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(Path("temporary").resolve())}
    process = start(*COMMAND, *STUDY, "--out", "out", "--jobs", "1", env=environment)
    wait_until(lambda: len(saved()) >= 5)
    children = psutil.Process(process.pid).children()
    for child in children:  # The workers may be the first to get it.
        child.terminate()
    assert psutil.wait_procs(children, timeout=0.5)[0] == []
    process.terminate()
    _, err = process.communicate(timeout=20)
    assert process.returncode == 143 and err.endswith("again to resume.\n"), err
    assert "leaked" not in err and list(Path("temporary").iterdir()) == []
    assert set(ph.load("out").runs["status"]) == {"ok"}


@pytest.mark.slow
def test_kill_at_any_moment_leaves_no_worker_and_loses_no_run(start, cli, expected):
    moments = [
        lambda process: Path("out/results.sqlite").exists(),
        lambda process: len(session(process)) > 2,  # A worker is starting.
        lambda process: len(saved()) >= 1,
        lambda process: len(saved()) >= 9,
    ]
    Path("hold").touch()
    for moment in moments:
        process = start(*COMMAND, *STUDY, "--out", "out", "--jobs", "2")
        wait_until(lambda: moment(process))  # noqa: B023
        before = saved()
        process.kill()
        wait_until(lambda: not session(process), 30)  # noqa: B023
        assert before <= saved()
    Path("hold").unlink()
    assert cli(" ".join(STUDY), "--out", "out").status == 0
    assert before <= saved() and outcomes(ph.load("out")) == expected


@pytest.mark.slow
def test_a_full_disk_is_named_and_destroys_nothing(start, cli, expected):
    def limited(size, *words):
        import resource

        process = start(
            *COMMAND,
            *words,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
        err = process.communicate(timeout=120)[1]
        assert (
            process.returncode == 2
            and "cannot write" in err.splitlines()[-1]
            and "Traceback" not in err
        ), err

    limited(24_576, *STUDY, "--out", "out", "--jobs", "1")
    before = saved()
    assert len(before) < 48 and cli(" ".join(STUDY), "--out", "out").status == 0
    assert before <= saved() and outcomes(ph.load("out")) == expected
    files = {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}
    limited(9_000, "report", "out", "--no-figures", "--alpha", "0.1")
    assert files == {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_an_interrupted_report_leaves_the_old_one_whole(start, cli, stop):
    cli(
        "run -a de -a pso --runs 2 --budget 50 --no-figures --out out",
        *(f"-psphere:dim={k}" for k in range(1, 9)),
    )
    page = Path("out/index.html").read_text()
    process = start(*COMMAND, "report", "out")
    wait_until(lambda: list(Path("out").glob(".powerheur-staging/figures/*.png")))
    os.killpg(process.pid, stop) if stop == signal.SIGINT else process.kill()
    assert "Traceback" not in process.communicate(timeout=30)[1]
    wait_until(lambda: not session(process), 30)
    assert Path("out/index.html").read_text() == page and not Path("out/figures").exists()
    assert (
        cli("report out --no-figures").status == 0 and not Path("out/.powerheur-staging").exists()
    )


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interruption_that_a_library_disguises_is_still_one(cli, monkeypatch, stop, status):
    def converting(*_, **__):
        try:
            signal.raise_signal(stop)
        except KeyboardInterrupt:
            raise RuntimeError("conversion failed") from None

    monkeypatch.setattr(ph, "audit", converting)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's `&` ignores it.
    try:
        result = cli("audit de")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.status, result.err.strip()) == (status, "Interrupted.")


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(start, expected, tmp_path_factory):
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = {
        "cwd": tmp_path_factory.mktemp("node"),
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
    }
    scheduler = start(
        sys.executable,
        "-m",
        "dask",
        "scheduler",
        "--port",
        address.rpartition(":")[2],
        *LOOPBACK,
        **quiet,
    )
    workers = [
        start(
            sys.executable,
            "-m",
            "dask",
            "worker",
            address,
            "--nthreads",
            "1",
            *LOOPBACK,
            *extra,
            **quiet,
        )
        for extra in (["--no-nanny"], [])
    ]
    with Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        Path("hold").touch()
        process = start(*COMMAND, *STUDY, "--out", "out", "--scheduler", address)
        wait_until(lambda: len(saved()) >= 5 and len(session(workers[0])) > 2)
        study = ph.Study(["de", "slow.py:my_de"], ["sphere:dim=2", "ackley:dim=2"], 12, budget=120)
        for name in ("slow.py", "pace.py"):  # The workers have only what they are sent.
            Path(name).unlink()
        workers[0].kill()
        assert len(saved()) < 48
        Path("hold").unlink()
        assert process.wait(120) == 0, process.stderr.read()
        assert outcomes(ph.load("out")) == expected
        wait_until(lambda: not session(workers[0]), 30)
        assert outcomes(study.run("by-client", client=client, progress=False)) == expected

    Path("stuck.py").write_text(
        f"import time\ndef stuck(search):\n    open({str(Path('began').resolve())!r}, 'w')\n  "
        "  time.sleep(99)"
    )
    process = start(*COMMAND, "run", "quick", "-a", "stuck.py:stuck", "--scheduler", address)
    wait_until(Path("began").exists)
    scheduler.kill()
    err = process.communicate(timeout=90)[1]
    assert process.returncode == 2 and "the cluster failed" in err and "Traceback" not in err, err


@pytest.mark.slow
def test_an_unreachable_scheduler_is_named(start):
    process = start(*COMMAND, "run", "quick", "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    err = process.communicate(timeout=60)[1]
    assert process.returncode == 2 and err.count("\n") == 1 and "no Dask scheduler answers" in err
    assert not Path("reports").exists()
