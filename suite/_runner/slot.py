"""A process pool of one worker, so that a run that hangs or dies takes no other with it."""

import os
import re
import signal
import tempfile
import threading
import time
import weakref
from pathlib import Path

import loky

from powerheur._plugins.files import is_harness
from powerheur._record import CRASHED, TIMEOUT, Record
from powerheur._runner.task import Task, execute, start_worker

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Slot:
    """Use it from one thread: on Linux the worker is killed when that thread ends."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds
        self._pool: loky.ProcessPoolExecutor | None = None
        self._closed, self._lock = False, threading.Lock()
        descriptor, name = tempfile.mkstemp(prefix="powerheur-")
        os.close(descriptor)
        self._last_words = Path(name)
        self._remove_file = weakref.finalize(self, self._last_words.unlink, missing_ok=True)

    def run(self, task: Task) -> Record:
        started = time.perf_counter()
        try:
            with self._lock:
                if self._closed:
                    raise RuntimeError("the slot is closed")
                if self._pool is None:
                    self._pool = self._start()
                future = self._pool.submit(execute, task)
            return future.result()
        except loky.BrokenProcessPool as error:
            self._stop_worker()
            status, message = self._post_mortem(error, task)
            return task.record(
                status=status, message=message, seconds=time.perf_counter() - started
            )

    def close(self) -> None:
        self._closed = True
        self._stop_worker()
        self._remove_file()

    def _start(self) -> loky.ProcessPoolExecutor:
        self._last_words.write_text("")
        pool = loky.ProcessPoolExecutor(
            max_workers=1,
            timeout=self._idle_seconds,
            initializer=start_worker,
            initargs=(os.getpid(), str(self._last_words)),
            env=_ONE_THREAD,
        )
        if hasattr(signal, "pthread_sigmask"):  # The worker inherits this, and starts undisturbed.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        return pool

    def _stop_worker(self) -> None:
        with self._lock:
            pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(wait=True, kill_workers=True)

    def _post_mortem(self, error: Exception, task: Task) -> tuple[str, str]:
        dump = self._last_words.read_text(errors="replace")
        main_thread = dump.rpartition("(most recent call first):")[2]
        frames = [
            f'  File "{path}", line {line}, in {name}'
            for path, line, name in re.findall(r'File "(.*)", line (\d+) in (.*)', main_thread)
            if not is_harness(path)
        ]
        lines = ["Traceback (most recent call last):", *reversed(frames)] if frames else []
        if dump.startswith("Timeout"):
            return TIMEOUT, "\n".join([*lines, f"still running after {task.timeout:g} s"])
        code = re.search(r"exit codes of the workers are \{(.*?)\}", str(error))
        return CRASHED, "\n".join([*lines, f"the worker died{f': {code[1]}' if code else ''}"])
