"""Runs jobs in processes on this computer. Each has one job at a time, so a death is traced to its file."""

import atexit
import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

import cloudpickle

from elder.cohort.jobs import Job, run_job

_ATTEMPTS = 2


def use_cores(cores: int) -> None:
    """Set this process up for analyses. With several cores, one is left to the threads that read and measure."""
    import pyarrow
    from threadpoolctl import threadpool_limits

    allowed = os.environ.get("OMP_NUM_THREADS", "")  # torch reads it on import
    os.environ["OMP_NUM_THREADS"] = str(max(1, min(cores - 1, int(allowed) if allowed.isdecimal() else cores)))
    threadpool_limits(1, "blas")
    pyarrow.set_cpu_count(cores)
    gc.set_threshold(50_000)  # importing torch would otherwise spend a fifth of its time on collections
    atexit.register(gc.freeze)  # and a last collection would add most of a second


def _serve(pipe: Connection, cores: int) -> None:
    def end_with_parent() -> None:
        parent.join()
        os._exit(1)

    parent: Any = multiprocessing.parent_process()
    threading.Thread(target=end_with_parent, daemon=True).start()
    use_cores(cores)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(run_job(cloudpickle.loads(pipe.recv_bytes()), overlap=cores > 1))


class _Worker:
    def __init__(self, cores: int) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the parent's thread pools mid-use
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, cores), daemon=True)
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # the worker inherits this: Ctrl-C is for the parent
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()

    def give(self, job: Job) -> None:
        with suppress(OSError):  # if it has died, its pipe will say so
            self.pipe.send_bytes(cloudpickle.dumps(job))  # unlike pickle, it can carry a class from a user's file

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def run_in_processes(
    jobs: Sequence[Job], n_processes: int, cores: int
) -> Generator[tuple[Job, str | None], None, None]:
    """Each job as it ends, with why it failed. A job whose worker dies is tried again in a new one."""
    n_processes = min(n_processes, len(jobs))
    waiting = deque((job, 1) for job in jobs)
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Job, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < n_processes:
                worker = idle.pop() if idle else _Worker(max(1, cores // n_processes))
                busy[worker.pipe] = (worker, *waiting.popleft())
                worker.give(busy[worker.pipe][1])
            for pipe in wait(list(busy)):
                worker, job, attempt = busy.pop(pipe)
                try:
                    error = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    if attempt < _ATTEMPTS:
                        waiting.append((job, attempt + 1))
                        continue
                    error = f"{job.given}: its worker died twice. If memory ran out, run it again with fewer --jobs."
                yield job, error
    finally:
        for worker in [*idle, *(worker for worker, _, _ in busy.values())]:
            worker.stop()
